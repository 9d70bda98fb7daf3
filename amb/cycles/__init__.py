"""Many cycles side by side: their volatilities, correlations, concordance and leads."""
