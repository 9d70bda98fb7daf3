series{file="air.dat" start=1949.jan}
transform{function=log}
arima{model=(2 1 0)(0 1 1) ar=(0f -0.2f)}
seats{qmax=900 save=s11}
