series{file="air.dat" start=1949.1}
transform{function=log}
regression{variables=ls1954.2 b=0.05}
arima{model=(0 1 1)(0 1 1) ma=(,0.5)}
estimate{parms=fixed}
seats{qmax=900 save=s11}
