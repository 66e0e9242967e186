"""Kernels, solvers, estimators and the table of methods."""
