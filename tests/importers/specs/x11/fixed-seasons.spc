series{file="../drivers.dat" start=1969.1 span=(1970.1,) modelspan=(1973.1,)}
transform{function=log}
regression{variables=(seasonal ls1983.feb tc1974.jan)}
arima{model=(1 1 0)}
outlier{types=(ao ls tc) span=(1983.10,) critical=4.0}
forecast{maxlead=24}
x11{sigmalim=(1.8 2.8)
  seasonalma=(s3x5 s3x9 s3x9 s3x5 s3x9 s3x9 s3x5 s3x9 s3x5 s3x5 s3x9 s3x9) save=(d11 d12 d16) appendfcst=yes}
