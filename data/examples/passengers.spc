# The airline passengers, with trading days, Easter and one outlier. The data come from elsewhere.
series{title="International airline passengers" start=1949.jan period=12}
transform{function=log}
regression{variables=(td easter[8] ao1951.may)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
