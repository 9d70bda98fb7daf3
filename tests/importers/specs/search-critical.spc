series{file="drivers.dat" start=1969.1}
transform{function=log}
arima{model=(0 1 1)(0 1 1)}
outlier{types=ls critical=3.3}
seats{qmax=900 save=s11}
