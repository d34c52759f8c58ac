"""The spec editor."""
