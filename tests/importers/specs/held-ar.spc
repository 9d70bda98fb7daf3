series{file="air.dat" start=1949.jan}
transform{function=log}
regression{variables=(td1coef)}
arima{model=(2 1 1)(0 1 1) ar=(0.3f, ) ma=(, 0.7f)}
seats{qmax=900 save=s11}
