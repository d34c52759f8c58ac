"""A design as charts, for the report, for notebooks and for matplotlib."""
