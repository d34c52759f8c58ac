"""Runs in autoeq's environment. Reads jobs as JSON, and prints the sections that it fits to each."""

import json
import sys
import time

import numpy as np
from autoeq.peq import PEQ, Peaking


def fitted(job, *, same_loss):
    hertz = np.array(job["hertz"])
    limits = {
        "min_fc": hertz[0],
        "max_fc": hertz[-1],
        "min_gain": -job["gain_db"],
        "max_gain": job["gain_db"],
    }
    kinds = ["LOW_SHELF", "HIGH_SHELF", *["PEAKING"] * (job["sections"] - 2)]
    filters = [
        dict(zip(("min_q", "max_q"), job["q" if kind == "PEAKING" else "shelf_q"], strict=True), type=kind)
        for kind in kinds
    ]
    # By default it stops once its loss changes slowly. With the same loss it also runs to the end.
    config = {
        "filters": filters,
        "filter_defaults": limits,
        "optimizer": {"min_std": 1e-9} if same_loss else {},
    }
    equaliser = PEQ.from_dict(config, hertz, job["fs"], target=np.array(job["wanted_db"]))
    penalty = Peaking.sharpness_penalty
    if same_loss:  # its own has only the mean above 10 kHz, and a penalty on steep peaks
        equaliser._10k_ix, equaliser._max_f_ix = len(hertz) - 1, len(hertz)
        Peaking.sharpness_penalty = 0.0
    start = time.process_time()
    equaliser.optimize()
    seconds = time.process_time() - start
    Peaking.sharpness_penalty = penalty
    coefficients = [section.biquad_coefficients() for section in equaliser.filters]
    return {
        "sos": [[b0, b1, b2, a0, -a1, -a2] for a0, a1, a2, b0, b1, b2 in coefficients],
        "seconds": seconds,
    }


if __name__ == "__main__":
    jobs = json.load(sys.stdin)
    print(json.dumps([[fitted(job, same_loss=same) for same in (False, True)] for job in jobs]))
