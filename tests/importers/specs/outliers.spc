series{file="drivers.dat" start=1969.1}
transform{function=log}
regression{variables=(ao1970.feb ls1983.feb tc1974.1 so1978.dec)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
