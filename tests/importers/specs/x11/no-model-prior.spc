series{file="../air.dat" start=1949.1}
transform{file="../prior.dat" start=1948.1}
x11{seasonalma=stable save=(d11 d12 d16) appendfcst=yes}
