series{file="../air.dat" start=1949.1}
transform{function=log}
regression{variables=(td easter[8])}
arima{model=(0 1 1)(0 1 1)}
forecast{maxlead=24}
x11{seasonalma=s3x5 save=(d11 d12 d16) appendfcst=yes}
