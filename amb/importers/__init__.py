"""Other programs' specifications, turned into series and ordinary specs."""
