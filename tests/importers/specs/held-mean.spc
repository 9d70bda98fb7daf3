series{file="drivers.dat" start=1969.1}
transform{function=log}
regression{variables=(const ls1983.2) b=(-0.02f -0.2)}
arima{model=(1 0 1)(0 1 1)}
seats{qmax=900 save=s11}
