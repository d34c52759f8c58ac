"""The fewest bits and adders on published cases. The times are budgets of our own: there is no peer."""

import sys
import time

from harness import ROOT

from filterstudio import design, realize

sys.path.insert(0, str(ROOT))
from tests.integers import ADDERS, KODEK, weighted_error

BITS_SECONDS, ADDERS_SECONDS = 5, 60


def timed(work, *arguments, **settings):
    start = time.process_time()
    return work(*arguments, **settings), time.process_time() - start


def main():
    results = []

    def record(line, is_met):
        results.append(is_met)
        print(line, "" if is_met else "FALLS SHORT", flush=True)

    for name, (spec, bits, target) in KODEK.items():
        made, point = design(spec), {"coefficient_bits": bits, "fraction_bits": bits - 1}
        found, seconds = timed(realize, made, quantise="optimise", **point)
        error, plain = weighted_error(spec, found), weighted_error(spec, realize(made, **point))
        line = f"{name}: error {error:.4g} (target {target:g}, rounded {plain:.4g}) in {seconds:.1f} s"
        record(line, error <= target and seconds <= BITS_SECONDS)
    for name, (spec, most_bits, published) in ADDERS.items():
        made, search = design(spec), {"quantise": "optimise", "free_gain": True}
        bits, seconds = timed(realize(made, **search).fewest_bits)
        error = weighted_error(spec, realize(made, coefficient_bits=bits, **search))
        record(
            f"{name}: {bits} bits (target {most_bits}) in {seconds:.1f} s", bits <= most_bits and error <= 1
        )
        found, seconds = timed(realize, made, structure="multiplierless", **search)
        is_met = found.cost.adds <= 1.1 * published and weighted_error(spec, found) <= 1
        line = f"{name}: {found.cost.adds} adders (published {published}) in {seconds:.1f} s"
        record(line, is_met and seconds <= ADDERS_SECONDS)
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
