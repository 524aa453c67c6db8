"""Numerical kernels that know nothing of mortality."""
