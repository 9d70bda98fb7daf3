series{file="air.dat" start=1949.1}
transform{function=log}
regression{variables=sceaster[24]}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
