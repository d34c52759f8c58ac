"""Choosing the integers for a filter's coefficients, where rounding is not good enough."""
