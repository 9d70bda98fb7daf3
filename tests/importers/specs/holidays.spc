series{file="accidents.dat" format="(4x,12f6.1)" start=1973.1}
transform{function=log}
regression{variables=(easter[25] labor[8] thank[1])}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
