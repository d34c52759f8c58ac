#!/usr/bin/env python3
"""Sets Filter Studio up if need be, and starts it with the arguments given."""

import sys

import environment

if __name__ == "__main__":
    arguments = sys.argv[1:]
    needs_libraries = not arguments or arguments[0] not in ("design", "methods", "-h", "--help", "--version")
    # -P keeps a folder named filterstudio in the current directory from being imported instead.
    command = ["-P", "-m", "filterstudio", *arguments]
    sys.exit(environment.run({"formats"}, command, needs_qt=needs_libraries))
