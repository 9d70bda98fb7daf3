series{file="drivers.dat" start=1969.1}
regression{variables=(td1coef//1976.1/)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
