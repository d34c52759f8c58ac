"""The Realization tab."""
