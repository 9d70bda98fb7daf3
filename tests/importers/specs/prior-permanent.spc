series{file="air.dat" start=1949.jan}
transform{function=log file="prior.dat" start=1948.1}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
