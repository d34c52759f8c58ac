"""The process that `filterstudio.show` starts. One line on standard output says how that went."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from filterstudio.cli.main import open_window
from filterstudio.cli.terminal import BAD_INPUT
from filterstudio.engine.core.errors import FilterStudioError

if TYPE_CHECKING:
    from filterstudio.ui.shell.main_window import MainWindow

OPENED, REFUSED = "opened", "refused: "


def main(path: Path) -> int:
    def take_in(window: "MainWindow") -> None:
        # An example is read at once, and is not listed among the recent files.
        window.workbench.files.open_example(path)
        print(OPENED, flush=True)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # nobody reads any more

    try:
        return open_window([], take_in)
    except FilterStudioError as error:
        print(f"{REFUSED}{error}", flush=True)
        return BAD_INPUT


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
