series{file="air.dat" start=1949.1}
transform{function=log}
regression{variables=(aos1960.1-1960.6 ao1957.1) tlimit=2}
arima{model=(0 1 1)(0 1 1)}
outlier{critical=3}
seats{qmax=900 save=s11}
