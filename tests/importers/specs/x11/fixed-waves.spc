series{file="../air.dat" start=1949.1}
transform{function=log}
regression{variables=(const sincos[1,2,3,4,5] td1coef)}
arima{model=(0 1 [1,3])(1 0 0)}
x11{seasonalma=s3x9 save=(d11 d12 d16) appendfcst=yes}
