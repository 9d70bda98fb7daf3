series{file="../drivers.dat" start=1969.1 modelspan=(1978.4,)}
transform{function=log}
regression{variables=(ao1976.2 ls1983.2)}
arima{model=(0 1 1)(0 1 1) ma=(,0.9f)}
forecast{maxlead=24 maxback=12}
x11{seasonalma=s3x9 save=(d11 d12 d16) appendfcst=yes}
