# The airline passengers under X-11, with trading days, Easter and one outlier.
series{title="International airline passengers" file="passengers.dat" start=1949.jan period=12}
transform{function=log}
regression{variables=(td easter[8] ao1951.may)}
arima{model=(0 1 1)(0 1 1)}
x11{seasonalma=s3x5 sigmalim=(1.8 2.8) save=d11}
