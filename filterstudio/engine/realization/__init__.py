"""Structures, finite precision, and their bit-true simulation."""
