"""The window's figures. It is run beside this commit's `studio_probe`, and beside an earlier one's."""

import statistics
import sys

from harness import resident_mib, since_launch_ms
from studio_probe import compare_ms, edit_ms, long_fir_drag_ms, order_20_drag_ms, run_with, wait

DRAGS = 5  # one is over in a second, and the machine's speed wanders about as quickly


def measure(window):
    window.resize(1400, 900)
    wait(4000)
    return {
        "memory": resident_mib(),
        "edit": edit_ms(window),
        "frame": statistics.median(order_20_drag_ms(window) for _ in range(DRAGS)),
        "long_frame": long_fir_drag_ms(window),
        "compare": compare_ms(window),
    }


if __name__ == "__main__":
    run_with(measure if sys.argv[1:] != ["--start"] else lambda _: {"start": since_launch_ms()})
