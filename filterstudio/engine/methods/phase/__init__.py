"""Filters that mend the delay of others."""
