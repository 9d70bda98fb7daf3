series{file="drivers.dat" start=1969.1}
transform{function=log}
regression{variables=(tc1983.2 tc1973.11) tcrate=0.9}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
