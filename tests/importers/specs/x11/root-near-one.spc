series{file="../air.dat" start=1949.1 modelspan=(1951.1,1958.12)}
transform{function=log}
arima{model=(2 1 1)(0 1 1) ma=(,0.97f)}
forecast{maxlead=24}
x11{save=(d11 d12 d16) appendfcst=yes}
