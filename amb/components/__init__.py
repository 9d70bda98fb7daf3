"""Model in; component models, their estimators and ξ-weights out. No data."""
