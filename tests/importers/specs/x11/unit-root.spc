series{file="../drivers.dat" start=1969.1 span=(1975.1,)}
transform{function=log}
regression{variables=(seasonal ls1983.2)}
arima{model=(1 2 1)}
x11{save=(d11 d12 d16) appendfcst=yes}
