"""Many series: planning, workers, and what is kept of each."""
