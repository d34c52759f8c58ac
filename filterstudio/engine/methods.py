"""The registry of design methods. A new method is one file and one line here."""

from filterstudio.engine.fir import equiripple, frequency_sampling, least_squares, point_fit, window
from filterstudio.engine.iir import bessel, butterworth, chebyshev1, chebyshev2, elliptic, own_analog
from filterstudio.engine.kernels import least_squares as least_squares_2d
from filterstudio.engine.kernels import named, sampled
from filterstudio.engine.method import Method
from filterstudio.engine.special import (
    coefficients,
    delays,
    detectors,
    equalisers,
    notches,
    pulses,
    roots,
    smoothers,
)

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        butterworth.METHOD,
        chebyshev1.METHOD,
        chebyshev2.METHOD,
        elliptic.METHOD,
        bessel.METHOD,
        own_analog.METHOD,
        equiripple.METHOD,
        least_squares.METHOD,
        window.METHOD,
        frequency_sampling.METHOD,
        point_fit.METHOD,
        *notches.METHODS,
        *smoothers.METHODS,
        *detectors.METHODS,
        *delays.METHODS,
        *equalisers.METHODS,
        *pulses.METHODS,
        least_squares_2d.METHOD,
        *sampled.METHODS,
        *named.METHODS,
        coefficients.METHOD,
        roots.METHOD,
    )
}
