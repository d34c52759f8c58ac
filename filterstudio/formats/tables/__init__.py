"""Signals in tables: text, xlsx, npy and mat."""
