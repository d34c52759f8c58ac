"""Synthetic curves to fit, and an equaliser's gain from its coefficients alone."""

import numpy as np

FS = 48000


def gain_db(sos, hertz, fs=FS):
    z = np.exp(2j * np.pi * np.asarray(hertz, float) / fs)
    return sum(20 * np.log10(np.abs(np.polyval(row[:3], z) / np.polyval(row[3:], z))) for row in sos)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def rows(hertz, levels):
    return np.column_stack([hertz, levels]).tolist()


def bump(hertz, centre, octaves, db):
    return db * np.exp(-0.5 * (np.log2(hertz / centre) / octaves) ** 2)


def step(hertz, corner, db):
    return db / (1 + (hertz / corner) ** 2)


def _wander(hertz, seed, octaves):
    """Bumps of about this width, at random."""
    random = np.random.default_rng(seed)
    centres = np.geomspace(20, 20000, round(10 / octaves))
    return sum(
        bump(hertz, centre, octaves * random.uniform(0.4, 1), random.normal(0, 3)) for centre in centres
    )


def _room(hertz):
    modes = ((34, 9), (52, -7), (71, 8), (108, 6), (143, -8), (210, 4), (330, -3))
    return -sum(bump(hertz, centre, 0.11, db) for centre, db in modes) + step(hertz, 900, -2)


def _headphone(hertz):
    ear = bump(hertz, 3000, 0.5, 6) + bump(hertz, 5800, 0.15, -7) + bump(hertz, 8500, 0.2, 5)
    return step(hertz, 90, 7) + bump(hertz, 220, 0.8, -3) + ear + bump(hertz, 13000, 0.25, -4)


def _earphone(hertz):
    canal = bump(hertz, 2400, 0.3, -4) + bump(hertz, 4300, 0.25, 5) + bump(hertz, 7800, 0.12, -10)
    return step(hertz, 250, -8) + bump(hertz, 900, 0.7, 2) + canal


def _loudspeaker(hertz):
    ripple = 1.2 * np.sin(2 * np.pi * hertz / 2600) * np.exp(-hertz / 9000)
    return step(hertz, 45, 10) + step(hertz, 500, 4) + bump(hertz, 2100, 0.25, 4) + ripple


# Each gives the wanted gain in dB at frequencies in Hz.
CURVES = {
    "Headphone": _headphone,
    "Earphone": _earphone,
    "Loudspeaker": _loudspeaker,
    "Room modes": _room,
    "Tilt of 3 dB an octave": lambda hertz: -3 * np.log2(hertz / 630),
    "Drawn with corners": lambda hertz: np.interp(
        np.log(hertz), np.log([20, 80, 200, 1000, 2500, 6000, 20000]), [6, 6, -2, 0, 5, -4, 2]
    ),
    "One echo": lambda hertz: -20 * np.log10(np.abs(1 + 0.35 * np.exp(-2j * np.pi * hertz * 2.5e-4))),
    "Noisy headphone": lambda hertz: _headphone(hertz) + np.random.default_rng(1).normal(0, 0.4, len(hertz)),
    "Random, broad": lambda hertz: _wander(hertz, 2, 1.0),
    "Random, medium": lambda hertz: _wander(hertz, 3, 0.5),
    "Random, fine": lambda hertz: _wander(hertz, 4, 0.25),
}
