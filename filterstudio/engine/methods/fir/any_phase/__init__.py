"""FIR filters without symmetry: minimum phase, a chosen delay, and complex taps."""
