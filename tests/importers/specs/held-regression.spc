series{file="drivers.dat" start=1969.1}
transform{function=log}
regression{variables=(ls1983.2 td1coef rp1973.10-1974.3 easter[8] so1978.12) b=(-0.2f, , -0.03f, 0.01, 0.1f)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
