series{file="drivers.dat" start=1969.1}
transform{function=log}
arima{model=(0 1 3)(0 1 1) ma=(0.4, 0f, 0.1, 0.8)}
seats{qmax=900 save=s11}
