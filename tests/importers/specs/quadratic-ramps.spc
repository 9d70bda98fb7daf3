series{file="drivers.dat" start=1969.1}
transform{function=log}
regression{variables=(qi1973.6-1974.2 qd1983.1-1983.6)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
