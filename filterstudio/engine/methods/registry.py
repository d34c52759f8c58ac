"""The registry of design methods. A new method is one file with `METHODS`, and one line here."""

import importlib
from collections.abc import Iterator, Mapping

from filterstudio.engine.methods.method import Method

_MODULES = {
    "iir.butterworth": "butterworth",
    "iir.chebyshev1": "chebyshev1",
    "iir.chebyshev2": "chebyshev2",
    "iir.elliptic": "elliptic",
    "iir.bessel": "bessel",
    "iir.linkwitz_riley": "linkwitz-riley",
    "iir.iir_fit": "iir-fit",
    "iir.entered_analog": "analog",
    "fir.equiripple": "equiripple",
    "fir.least_squares": "least-squares",
    "fir.window": "window",
    "fir.frequency_sampling": "frequency-sampling",
    "fir.point_fit": "point-fit",
    "special.notches": "notch multi-notch hum-comb feedback-comb fir-notch",
    "special.smoothers": "moving-average triangular gaussian exponential savitzky-golay",
    "special.detectors": "first-difference central-difference truncated-hilbert short-hilbert "
    "exponential-edge matched",
    "special.delays": "all-pass fractional-delay thiran",
    "special.equalisers": "dc-blocker peaking-eq low-shelf high-shelf biquad",
    "equaliser.fit": "eq-fit",
    "iir.weighting": "weighting",
    "special.pulses": "raised-cosine root-raised-cosine",
    "image.least_squares": "least-squares-2d",
    "image.sampled": "window-2d frequency-sampling-2d",
    "image.named": "box gaussian-2d radial-sinc unsharp-mask laplacian laplacian-of-gaussian "
    "sobel canny kernel",
    "phase.equaliser": "delay-equaliser",
    "multirate.resample": "resample",
    "multirate.interpolated": "interpolated-fir",
    "multirate.masking": "masking-fir",
    "multirate.cic": "cic cic-compensator",
    "multirate.all_pass": "all-pass-half-band",
    "multirate.farrow": "farrow",
    "containers": "chain sum",
    "special.plain_stages": "gain delay",
    "special.coefficients": "coefficients",
    "special.roots": "roots",
}


class _Registry(Mapping[str, Method]):
    """A module is imported when its method is first asked for, so that a command starts quickly."""

    def __init__(self) -> None:
        self._modules = {name: module for module, names in _MODULES.items() for name in names.split()}
        self._loaded: dict[str, Method] = {}

    def __getitem__(self, name: str) -> Method:
        if name not in self._loaded:
            module = importlib.import_module(f"{__package__}.{self._modules[name]}")
            self._loaded.update((method.name, method) for method in module.METHODS)
        return self._loaded[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._modules)

    def __len__(self) -> int:
        return len(self._modules)


METHODS: Mapping[str, Method] = _Registry()
