"""To and from numpy, pandas, polars and files."""
