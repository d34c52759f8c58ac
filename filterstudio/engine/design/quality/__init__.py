"""Judging a realization by its SNR, and finding the cheapest that reaches one."""
