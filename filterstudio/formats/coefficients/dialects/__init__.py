"""Coefficients as other programs write them. Each dialect has a file of its own."""
