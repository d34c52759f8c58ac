"""The command line. With no subcommand it opens the window; nothing else here needs Qt."""

from filterstudio.cli.main import main

__all__ = ["main"]
