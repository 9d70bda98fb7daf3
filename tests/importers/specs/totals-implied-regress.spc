series{file="air.dat" start=1949.1}
transform{function=log}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
force{lambda=1 rho=1 usefcst=no save=saa}
