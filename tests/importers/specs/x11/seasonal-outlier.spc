series{file="../air.dat" start=1949.1}
transform{function=log}
regression{variables=(so1955.3 tl1953.6-1954.2 qi1957.9-1958.4)}
arima{model=(0 1 1)(0 1 1)}
x11{save=(d11 d12 d16) appendfcst=yes}
