series{file="air.dat" start=1949.jan}
transform{function=auto}
regression{aictest=(td easter)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
