series{file="air.dat" start=1949.jan}
transform{function=log}
regression{variables=(td1coef)}
arima{model=(0 1 1)(0 1 1)}
force{type=regress lambda=1 rho=1 usefcst=no save=saa}
seats{qmax=900 save=s11}
