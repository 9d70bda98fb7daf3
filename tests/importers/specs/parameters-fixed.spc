series{file="air.dat" start=1949.1}
transform{function=log}
arima{model=(0 1 1)(0 1 1) ma=(0.1 0.2)}
estimate{parms=fixed}
seats{qmax=900 save=s11}
