series{file="drivers.dat" start=1969.1 modelspan=(, 1981.dec)}
transform{function=log}
regression{variables=(td ls1973.11)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
