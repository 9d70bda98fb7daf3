series{file="air.dat" start=1949.1 span=(, 1960.8) modelspan=(1951.1, 0.dec)}
transform{function=log}
regression{variables=(td1coef)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
