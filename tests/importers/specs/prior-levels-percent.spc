series{file="air.dat" start=1949.1}
transform{function=none file="prior.dat" mode=percent}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
