series{file="gas.dat" format=datevalue period=4}
transform{function=log}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 hptarget=sadj save=s11}
