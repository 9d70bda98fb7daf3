series{file="drivers.dat" start=1969.1 modelspan=(1970.1, 1983.12)}
transform{function=log}
arima{model=(1 1 1)(0 1 1)}
outlier{types=all critical=(2.6 3.6 2.9)}
seats{qmax=900 save=s11}
