series{file="../drivers.dat" start=1969.1}
transform{function=none}
regression{variables=(td ls1983.2 ao1976.2)}
arima{model=(0 1 1)(0 1 1)}
x11{mode=add save=(d11 d12 d16) appendfcst=yes}
