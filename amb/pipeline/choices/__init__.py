"""What the user asks for: `Spec`, and the spellings of its outliers, regressors and models."""
