series{file="../gas.dat" format=datevalue period=4}
x11{mode=ADD seasonalma=x11default save=(d11 d12 d16) appendfcst=yes}
