series{file="air.dat" start=1949.jan}
transform{function=log}
regression{variables=(td1coef) user=(fair strike) file="user.dat" start=1948.1 usertype=(td ls) b=(, 0.01f, )}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
