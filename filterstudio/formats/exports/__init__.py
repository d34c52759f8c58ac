"""Data files, source code and reports made from a design. `registry` lists them."""
