"""The alternation theorem as a test of any filter's taps, and random specs to try it on.

Nothing here comes from the package: the error is summed term by term, in extended precision where there
is any, on a grid of its own.
"""

import numpy as np

FLOOR = 1e-10


def amplitude(taps, omega, odd):
    offsets = np.arange(len(taps), dtype=np.longdouble) - (len(taps) - 1) / 2
    upper = offsets >= 0
    coefficients = np.asarray(taps, np.longdouble)[upper] * np.where(offsets[upper] == 0, 1, 2)
    omega = np.asarray(omega, np.longdouble)
    step = np.cos(omega) + 1j * np.sin(omega)
    total = np.zeros(len(omega), np.clongdouble)
    for coefficient in coefficients[::-1]:
        total = total * step + coefficient
    total *= np.cos(offsets[upper][0] * omega) + 1j * np.sin(offsets[upper][0] * omega)
    return -total.imag if odd else total.real


def band_errors(spec, taps):
    """For each band, the signed weighted error at its edges and at each of its turning points."""
    nyquist, response = spec.get("fs", 2) / 2, spec.get("response", "bands")
    odd = response != "bands" or spec.get("symmetry") == "odd"
    for band in spec["bands"]:
        edges = np.pi * np.array(band["edges"]) / nyquist
        gains = np.broadcast_to(band["gain"], 2)

        def error(omega, edges=edges, gains=gains, band=band):
            wanted, weight = np.interp(omega, edges, gains), band.get("weight", 1)
            if response == "differentiator" and gains.any():
                wanted = wanted * omega
                weight = weight if spec.get("absolute_error") else weight / omega
            sign = -1 if response == "hilbert" else 1
            return (weight * (amplitude(taps, omega, odd) - sign * wanted)).astype(float)

        # Ripples crowd towards a band's edges as these points do.
        count = 200 + int(5 * len(taps) * (edges[1] - edges[0]))
        low = max(edges[0], 1e-7)
        omega = low + (edges[1] - low) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        values = error(omega)
        turns = np.flatnonzero(np.diff(values)[:-1] * np.diff(values)[1:] <= 0) + 1
        fine = np.linspace(omega[turns - 1], omega[turns + 1], 25).T
        near = error(fine.ravel()).reshape(fine.shape)
        peaks = near[np.arange(len(turns)), np.abs(near).argmax(axis=1)]
        yield np.concatenate([values[:1], peaks, values[-1:]])


def peak_error(spec, taps):
    if len(taps) > 900:  # too long to sum term by term; flat, unweighted bands only
        gain, f = np.abs(np.fft.rfft(taps, 1 << 22)), np.linspace(0, spec.get("fs", 2) / 2, (1 << 21) + 1)
        inside = [(b["gain"], gain[(f >= b["edges"][0]) & (f <= b["edges"][1])]) for b in spec["bands"]]
        return max(np.abs(values - wanted).max() for wanted, values in inside)
    return max(np.abs(errors).max() for errors in band_errors(spec, taps))


def peak_gain(taps):
    return np.abs(np.fft.rfft(taps, max(1 << 14, 64 * len(taps)))).max()


def is_optimal(spec, taps, within=1e-3):
    """Whether the error alternates often enough within `within` of its peak, or is below the floor."""
    if len(taps) != spec["taps"] or not np.all(np.isfinite(taps)):
        return False
    errors = np.concatenate(list(band_errors(spec, taps)))
    largest = np.abs(errors).max()
    if largest <= FLOOR:
        top = max(np.max(band["gain"]) for band in spec["bands"])
        return peak_gain(taps) <= 1.1 * top * (np.pi if spec.get("response") == "differentiator" else 1)
    signs = np.sign(errors[np.abs(errors) * (1 + within) >= largest])
    odd = spec.get("response", "bands") != "bands" or spec.get("symmetry") == "odd"
    free = (len(taps) + (not odd)) // 2
    return 1 + np.count_nonzero(signs[1:] != signs[:-1]) >= free + 1


def random_spec(seed, depth_db=(20, 120)):
    """2 to 6 bands, any type, widths within a factor of two, weights up to 1000:1, up to 600 taps.

    The narrowest transition is as wide as Kaiser's formula asks for an attenuation drawn from `depth_db`.
    """
    random = np.random.default_rng([2026, seed])
    while True:
        count, taps, odd = int(random.integers(2, 7)), int(random.integers(10, 601)), bool(random.integers(2))
        gaps = random.uniform(1, 2, count - 1)
        gaps *= 2 * (random.uniform(*depth_db) - 13) / (14.6 * taps) / gaps.min()
        passes = (np.arange(count) + random.integers(2)) % 2 == 0
        blocked = (odd and passes[0]) or (passes[-1] and odd == (taps % 2 == 1))
        if gaps.sum() < 0.7 and not blocked:
            break
    widths = random.uniform(0.2, 1, count)
    steps = np.insert(widths * (1 - gaps.sum()) / widths.sum(), np.arange(1, count), gaps)
    edges = np.concatenate([[0], np.cumsum(steps)[:-1], [1]]).reshape(-1, 2).tolist()
    gains = np.where(
        passes, np.where(random.random(count) < 0.7, 1, random.uniform(0.2, 1, count)), 0
    ).tolist()
    weights = (10 ** random.uniform(0, 3, count)).tolist()
    bands = [
        {"edges": e, "gain": g, "weight": w / min(weights)}
        for e, g, w in zip(edges, gains, weights, strict=True)
    ]
    return {"method": "equiripple", "taps": taps, "symmetry": "odd" if odd else "even", "bands": bands}
