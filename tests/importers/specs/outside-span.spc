series{file="air.dat" start=1949.1 span=(1951.1,) modelspan=(1952.1,1959.12)}
transform{function=log}
regression{variables=(ao1950.1 tc1951.11 ls1952.1 rp1951.6-1952.6 ls1954.2 rp1959.6-1960.6 ao1960.3)
  b=(,,,,,,0.1f)}
arima{model=(0 1 1)(0 1 1)}
seats{qmax=900 save=s11}
