series{file="gas.dat" format=datevalue period=4}
transform{function=log}
regression{variables=td1coef/1972.1//}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
