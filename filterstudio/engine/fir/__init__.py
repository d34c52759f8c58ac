"""FIR design methods."""
