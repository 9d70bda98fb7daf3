series{file="air.dat" start=1949.1 span=(1951.apr, 1959.sep)}
transform{function=log}
regression{variables=(td1coef easter[8])}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
