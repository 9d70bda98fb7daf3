series{file="../drivers.dat" start=1969.1 type=stock}
transform{function=log}
regression{variables=(tdstock[31] easterstock[8])}
arima{model=(0 1 1)(0 1 1)}
x11{seasonalma=s3x1 save=(d11 d12 d16) appendfcst=yes}
