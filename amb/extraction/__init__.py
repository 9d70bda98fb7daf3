"""Component models and data in, estimates out."""
