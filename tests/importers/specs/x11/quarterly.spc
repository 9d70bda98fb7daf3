series{file="../gas.dat" format=datevalue period=4 span=(1960.3,1986.2)}
transform{function=log}
regression{variables=(tc1970.3 ao1970.4 td easter[8])}
arima{model=(0 1 1)(0 1 1)}
x11{seasonalma=(s3x3 s3x5 s3x5 s3x9) trendma=7 save=(d11 d12 d16) appendfcst=yes}
