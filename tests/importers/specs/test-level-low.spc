series{file="gas.dat" format=datevalue period=4}
transform{function=log}
regression{aictest=(td easter) pvaictest=0.9}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
