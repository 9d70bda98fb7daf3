series{file="drivers.dat" start=1969.1}
transform{function=log}
regression{variables=(td easter[8] ls1983.2) aictest=(td easter)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
