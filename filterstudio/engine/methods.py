"""The registry of design methods. A new method is one file and one line here."""

from filterstudio.engine.fir import window
from filterstudio.engine.iir import butterworth, chebyshev1, chebyshev2, elliptic
from filterstudio.engine.method import Method
from filterstudio.engine.special import coefficients, roots

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        butterworth.METHOD,
        chebyshev1.METHOD,
        chebyshev2.METHOD,
        elliptic.METHOD,
        window.METHOD,
        coefficients.METHOD,
        roots.METHOD,
    )
}
