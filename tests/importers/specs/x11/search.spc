series{file="../drivers.dat" start=1969.1}
transform{function=log}
arima{model=(0 1 1)(0 1 1)}
outlier{types=all critical=3}
x11{trendma=13 save=(d11 d12 d16) appendfcst=yes}
