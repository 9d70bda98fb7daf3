series{file="../air.dat" start=1949.1}
transform{function=auto}
regression{aictest=(td easter)}
arima{model=(0 1 1)(0 1 1)}
outlier{}
x11{save=(d11 d12 d16) appendfcst=yes}
