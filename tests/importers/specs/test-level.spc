series{file="air.dat" start=1949.1}
transform{function=log}
regression{variables=td1coef aictest=easter pvaictest=0.95}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
