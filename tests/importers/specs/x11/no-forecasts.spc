series{file="../air.dat" start=1949.1}
transform{function=log}
arima{model=(0 1 1)(0 1 1)}
forecast{maxlead=0}
x11{calendarsigma=all save=(d11 d12 d16) appendfcst=yes}
