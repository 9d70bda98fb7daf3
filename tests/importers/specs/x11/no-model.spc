series{file="../air.dat" start=1949.1}
x11{save=(d11 d12 d16) appendfcst=yes}
