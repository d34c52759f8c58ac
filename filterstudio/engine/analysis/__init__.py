"""Responses, spectra and the check against the spec. Nothing here knows how a filter was made."""
