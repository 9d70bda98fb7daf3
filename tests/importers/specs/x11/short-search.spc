series{file="../air.dat" start=1949.1 span=(,1960.6)}
transform{function=log}
arima{model=(0 1 1)(0 1 1)}
outlier{span=(1954.2,1954.3)}
x11{save=(d11 d12 d16) appendfcst=yes}
