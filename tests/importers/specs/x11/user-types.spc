series{file="../air.dat" start=1949.1}
transform{function=log}
regression{user=(fair strike) file="../user.dat" start=1949.1 usertype=(seasonal ls)}
arima{model=(0 1 1)(0 1 1)}
x11{save=(d11 d12 d16) appendfcst=yes}
