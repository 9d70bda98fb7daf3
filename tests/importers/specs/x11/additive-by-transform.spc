series{file="../drivers.dat" start=1969.1}
transform{function=none}
arima{model=(0 1 1)(0 1 1)}
x11{sigmalim=(,3) save=(d11 d12 d16) appendfcst=yes}
