"""Searches for the cheapest chain of stages: to change the rate, or to make a sharp filter at one rate."""
