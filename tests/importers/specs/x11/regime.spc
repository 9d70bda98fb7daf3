series{file="../air.dat" start=1949.1}
transform{function=log}
regression{variables=(td1coef//1955.1/ sceaster[6])}
arima{model=(0 1 1)(0 1 1)}
x11{save=(d11 d12 d16) appendfcst=yes}
