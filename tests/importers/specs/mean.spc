series{file="drivers.dat" start=1969.1}
transform{function=log}
regression{variables=(const)}
arima{model=(2 0 0)(0 1 1)}
seats{qmax=900 save=s11}
