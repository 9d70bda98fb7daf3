series{file="air.dat" start=1949.1}
transform{function=log}
regression{user=u file="blanks.dat" format="(12f7.3)" usertype=holiday}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
