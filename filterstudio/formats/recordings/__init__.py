"""Files of recorded signals, other than audio and plain tables. Each format has a file of its own."""
