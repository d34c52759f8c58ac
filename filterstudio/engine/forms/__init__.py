"""The forms a filter can be held in, and the conversions between them."""
