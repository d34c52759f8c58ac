"""Filters in other programs' files. `reader` is the way in."""
