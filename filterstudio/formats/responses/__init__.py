"""Files of measured or simulated responses. Each format has a file of its own."""
