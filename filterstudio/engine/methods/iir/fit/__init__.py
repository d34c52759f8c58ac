"""Minimax fits of a recursive filter to a gain, and perhaps a delay."""
