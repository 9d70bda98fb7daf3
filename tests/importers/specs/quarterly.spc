series{file="gas.dat" format=datevalue period=4}
transform{function=log}
regression{variables=(tc1970.3 ao1970.4 easter[8] td)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
