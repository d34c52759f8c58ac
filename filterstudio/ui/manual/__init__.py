"""The manual, as Help shows it. Nothing here is imported until it is asked for."""
