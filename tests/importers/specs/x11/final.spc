series{file="../drivers.dat" start=1969.1}
transform{function=log}
regression{variables=(ao1976.2 tc1974.1 ls1983.2 rp1973.1-1973.6)}
arima{model=(0 1 1)(0 1 1)}
x11{final=(ao ls) save=(d11 d12 d16) appendfcst=yes}
