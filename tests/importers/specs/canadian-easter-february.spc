series{file="air.dat" start=2000.1}
transform{function=log}
regression{variables=sceaster[24] b=0.03f}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
