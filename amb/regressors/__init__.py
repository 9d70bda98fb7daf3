"""The X of y = Xβ + x: outliers, calendar terms and the user's own."""
