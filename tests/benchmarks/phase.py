"""The records for phase, delay and fitted curves, against budgets of our own. Run it alone."""

import sys
import time

from harness import ROOT

import filterstudio

sys.path.insert(0, str(ROOT))
from tests import phases
from tests.chains import chain

RECORD_SECONDS, QUICK_SECONDS = 15, 2


def row(name, spec, measure, most, allowed_s):
    start = time.perf_counter()
    made = filterstudio.design(spec)
    seconds, found = time.perf_counter() - start, measure(made, spec)
    is_met = found <= most and seconds <= allowed_s
    print(
        f"| {name} | {found:.4g} | {most:g} | {seconds:.1f} s | {allowed_s} "
        f"s{'' if is_met else ' (missed)'} |"
    )
    return is_met


if __name__ == "__main__":
    filterstudio.design(phases.elliptic(2, 0.5))  # imports are not timed
    print("| Record | Reached | Target | Time | Budget |\n|---|---|---|---|---|")
    results = [
        row(name, *record, QUICK_SECONDS if name.startswith("251") else RECORD_SECONDS)
        for name, record in phases.RECORDS.items()
    ]
    twelve = chain(phases.elliptic(7, 0.5), phases.equaliser(0.4, 12))
    results.append(
        row("Order 7, equalised by 12: spread", twelve, phases.delay_spread, 0.0095, QUICK_SECONDS)
    )
    sys.exit(0 if all(results) else 1)
