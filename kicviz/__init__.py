"""See outliers with the inverse Christoffel function and its kernel forms."""
