"""The window. It lays out and draws; the mathematics is in the engine."""
