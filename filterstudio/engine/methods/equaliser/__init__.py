"""Fitting peaks and shelves to a curve."""
