series{file="drivers.dat" start=1969.1}
transform{function=log}
regression{variables=(rp1973.oct-1974.mar tl1976.1-1976.9 aos1981.11-1982.1 lss1983.1-1983.2 aos1984.11-0.0)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
