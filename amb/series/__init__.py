"""Values with their periods, from and to numpy, pandas, polars and files; calendars."""
