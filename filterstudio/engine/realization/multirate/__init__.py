"""Structures that hold their own change of rate."""
