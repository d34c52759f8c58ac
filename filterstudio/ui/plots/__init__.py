"""The panes of the Response tab."""
