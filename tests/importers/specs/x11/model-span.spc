series{file="../air.dat" start=1949.1 span=(1949.4,1960.8) modelspan=(1952.1,0.dec)}
transform{function=log}
regression{variables=td1coef}
arima{model=(3 1 0)(0 1 1)}
forecast{maxlead=24}
x11{seasonalma=s3x3 save=(d11 d12 d16) appendfcst=yes}
