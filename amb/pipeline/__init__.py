"""`decompose`, its choices and its result, and all that refits."""
