"""The X-11 method, on arrays, as X-13ARIMA-SEATS 1.1 computes it. Start reading at `passes.py`.

The method is that of Shiskin, Young and Musgrave (1967). Names such as B1 and D10 are those of the program's tables.
"""
