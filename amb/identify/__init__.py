"""Choose the transform, regressors, outliers and orders."""
