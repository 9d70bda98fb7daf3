series{file="air.dat" start=1949.jan}
transform{function=log}
regression{variables=(td1coef)}
arima{model=(0 1 1)(0 1 1)}
outlier{types=ao critical=3 span=(1953.1, )}
seats{qmax=900 save=s11}
