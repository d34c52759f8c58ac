"""The multirate records, how long their searches take, and conversion beside soxr. Run it alone."""

import sys
import time

import numpy as np
import soxr
from harness import ROOT, median_ms, print_ratios

import filterstudio

sys.path.insert(0, str(ROOT))
from tests.multirate import RECORDS, worst_share

BEST_SECONDS = 60


def timed(spec):
    start = time.perf_counter()
    return filterstudio.design(spec), time.perf_counter() - start


def records():
    print("| Job | Published | Target | Best | Seconds | Quick | Seconds | Stages |\n" + "|---" * 8 + "|")
    are_met = []
    for name, (spec, published, target, _) in RECORDS.items():
        (quick, quick_s), (best, best_s) = timed(spec), timed(spec | {"effort": "best"})
        allowed_s = 5 if best.spec.rate_ratio.numerator > 1 else 2
        is_cheap = best.report.multiplies <= target and worst_share(best, spec) <= 1
        are_met.append(is_cheap and quick_s <= allowed_s and best_s <= BEST_SECONDS)
        print(
            f"| {name} | {published or ''} | {target}{'' if are_met[-1] else ' (missed)'} "
            f"| {best.report.multiplies:.5g} | {best_s:.1f} | {quick.report.multiplies:.5g} | {quick_s:.1f} "
            f"| {best.chains[0].words} |",
            flush=True,
        )
    return all(are_met)


def conversion(fs, fs_out, target):
    x = np.random.default_rng(0).uniform(-0.5, 0.5, (180 * fs, 2))
    filterstudio.signals.resample(x[:100], fs, fs_out)  # the design is kept, and is not timed
    ours = median_ms(lambda: filterstudio.signals.resample(x, fs, fs_out), 5)
    theirs = median_ms(lambda: soxr.resample(x, fs, fs_out, "HQ"), 5)
    return f"3 minutes of stereo, {fs} to {fs_out} Hz", ours, theirs, "ms", target


if __name__ == "__main__":
    rows = [conversion(48000, 44100, 0.5), conversion(44100, 48000, 0), conversion(48000, 47999.5, 0)]
    are_quick = print_ratios("soxr HQ", rows)
    sys.exit(0 if records() and are_quick else 1)
