series{file="air.dat" start=1949.jan}
transform{function=log}
arima{model=(0 1 1)(0 1 1) ma=(0.2f 0.8f)}
seats{qmax=900 save=s11}
