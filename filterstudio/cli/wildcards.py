"""Wildcards in the names of input files, which Windows' shells leave for the program to expand."""

import argparse
import glob
import sys
from pathlib import Path
from typing import Any


class Expanding(argparse.Action):
    """For an argument that takes several files."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, paths: Any, option: str | None = None
    ) -> None:
        if not _shell_expands():
            paths = [match for path in paths for match in _matches(path)]
        setattr(namespace, self.dest, paths)


def _shell_expands() -> bool:
    return sys.platform != "win32"


def _matches(path: Path) -> list[Path]:
    """A pattern that matches nothing stays, so that the error names it."""
    if not any(wildcard in str(path) for wildcard in "*?"):
        return [path]
    pattern = str(path).replace("[", "[[]")  # on Windows a bracket is only a part of a name
    return sorted(map(Path, glob.glob(pattern))) or [path]  # noqa: PTH207
