series{file="air.dat" start=1949.jan}
transform{function=log}
arima{model=(1 1 0)(1 1 0)}
seats{qmax=900 save=s11}
