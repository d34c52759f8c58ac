"""What the benchmarks share: fresh processes, medians and the table of ratios."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def median_ms(action, repeats, pause=None):
    times = []
    for _ in range(repeats):
        if pause:
            pause()
        start = time.perf_counter()
        action()
        times.append((time.perf_counter() - start) * 1e3)
    return statistics.median(times)


def resident_mib(field="VmRSS"):
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    return int(status[field].split()[0]) / 1024


def since_launch_ms():
    return (time.time() - float(os.environ["LAUNCHED_AT"])) * 1e3


def report_and_exit(figures):
    print("\n" + json.dumps(figures), file=sys.__stdout__, flush=True)
    os._exit(0)


def in_fresh_processes(command, runs=3, warm_up=True):
    """Medians of the figures that `command` prints, after one run to fill the caches."""
    return in_turns([command], runs, warm_up)[0]


def in_turns(commands, runs=3, warm_up=True):
    """Likewise for several commands. They take turns, so that a slow minute hits them all."""
    results = [[] for _ in commands]
    with tempfile.TemporaryDirectory() as homes:
        # pyfda looks its user's home up by name when these are set.
        unset = ("USER", "SUDO_USER", "PYTHONDONTWRITEBYTECODE")
        env = {key: value for key, value in os.environ.items() if key not in unset}
        for _ in range(runs + warm_up):
            for index, command in enumerate(commands):
                home = Path(homes, str(index))
                home.mkdir(exist_ok=True)
                results[index].append(_figures_of(command, env | {"HOME": str(home)}))
    return [
        {key: statistics.median(run[key] for run in found[warm_up:]) for key in found[0]} for found in results
    ]


def _figures_of(command, env):
    env = env | {"LAUNCHED_AT": repr(time.time())}
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=1800, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout.splitlines()[-1])


def print_ratios(peer, rows):
    """Rows are (work, ours, theirs, unit, the least ratio wanted). Returns whether all were reached."""
    print(f"| Work | Filter Studio | {peer} | Ratio | Target |\n|---|---|---|---|---|")
    for work, ours, theirs, unit, target in rows:
        verdict = "" if theirs / ours >= target else " (missed)"
        print(
            f"| {work} | {ours:,.1f} {unit} | {theirs:,.1f} {unit} "
            f"| {theirs / ours:.1f} | {target:g}{verdict} |"
        )
    return all(theirs / ours >= target for _, ours, theirs, _, target in rows)
