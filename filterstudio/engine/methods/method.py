"""What a design method declares. Code outside a method's file asks these fields, and never its name."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from typing import Any

from filterstudio.engine.analysis.report import Optimality
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.filter_2d import Filter2D
from filterstudio.engine.methods.exhibits import Exhibit
from filterstudio.engine.spec.parameters import Kind, MethodSpec, Parameter, parameters_of
from filterstudio.engine.spec.regions import Regions
from filterstudio.engine.spec.requirements import CUTOFF_RESPONSES, BandPlan, MaskConvention, Response

Options = Mapping[str, Any]
OUTPUT_RATE = "fs_out"  # the key of every method that has a `rate_ratio`


class Family(Enum):
    """A heading in the menu of methods, and nothing more."""

    IIR = "IIR"
    FIR = "FIR"
    NOTCH = "Notches"
    SMOOTHER = "Smoothers"
    DETECTOR = "Edges and detection"
    PHASE = "Phase and delay"
    EQUALISER = "Equalisers"
    PULSE = "Pulse shapes"
    DESIGN_2D = "2-D design"
    KERNEL = "2-D kernels"
    MULTIRATE = "Multirate and sparse"
    STAGES = "Stages"
    ENTERED = "Entered"


class Joining(Enum):
    """How a method that holds stages puts them together."""

    SERIES = auto()
    SUM = auto()


@dataclass(frozen=True)
class HandleKeys:
    """The keys that a handle on the magnitude plot sets."""

    frequency: str = "frequency"
    gain: str | None = None  # in dB
    gain_share: float = 1.0  # of that gain, which the response has at the frequency
    q: str | None = None
    width: str | None = None  # in place of a Q


class Entered(Enum):
    """The form in which a spec holds the filter itself."""

    COEFFICIENTS = auto()
    ROOTS = auto()
    KERNEL = auto()


# These two keys are requirements. They are listed with the parameters of the methods that they can concern.
ABSOLUTE_ERROR = Parameter(
    "absolute_error", "Absolute error", Kind.FLAG,
    "Measure a differentiator's error as it is, instead of relative to the frequency.",
    applies=lambda spec: spec.response is Response.DIFFERENTIATOR,
)  # fmt: skip

PASSBAND_LIMITS = Parameter(
    "passband_limits", "Limits", Kind.CHOICE,
    "Where a passband's tolerance lies. FIR designs ripple about their gain, and IIR designs below it.",
    choices=(("auto", "Automatic"), ("centred", "About the gain"), ("below", "Below the gain")),
    applies=lambda spec: any(band.passes for band in spec.bands),
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Alternative:
    """One of the chains that a search found."""

    words: str
    multiplies: float  # for each input sample
    memory: int  # samples and coefficients
    delay: float  # in input samples, in the middle of the passband
    tree: Mapping[str, Any] = field(repr=False)
    # Of those that differ only in their lengths, one is listed.
    family: object = field(default=None, repr=False)


@dataclass(frozen=True)
class Outcome:
    """A method's filter, with what it has to say about it."""

    filter: Filter
    facts: tuple[tuple[str, str], ...] = ()  # (label, value)
    warnings: tuple[str, ...] = ()
    optimality: Optimality | None = None
    exhibits: tuple[Exhibit, ...] = field(default=(), compare=False)  # not saved in files
    filter_2d: Filter2D | None = None  # of a 2-D design, whose `filter` is only a cut through it
    # Makes the form from which fixed-point sections are taken, where that is not `filter`.
    for_fixed_point: Callable[[], Filter] | None = field(default=None, compare=False)
    multiplies: float | None = None  # for each input sample, where its coefficients do not tell
    stages: tuple["Outcome | None", ...] = ()  # of a chain or a sum as it was saved; None designs one afresh
    # Of a method that composes stages: their spec. Without `fs`, it is in fractions of each stage's Nyquist.
    tree: Mapping[str, Any] | None = field(default=None, compare=False)
    alternatives: tuple[Alternative, ...] = ()  # the cheapest first, which is `tree`
    is_provisional: bool = False  # the search has not run to its end

    def is_made_from(self, saved: "Outcome") -> bool:
        return self is saved or (self.tree is not None and self.tree is saved.tree)


def _as_given(_: Response, options: Options) -> Options:
    return options


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    label: str
    family: Family
    summary: str
    responses: tuple[Response, ...]
    parameter_type: type
    design: Callable[[MethodSpec[Any], Progress], Outcome] | None  # None if another field makes it
    # For a method that answers with stages. It gives each better answer as it is found.
    compose: Callable[[MethodSpec[Any], Progress], Iterator[Outcome]] | None = None
    # For a stage that is fitted to those before it, which it gets as one filter at its own rate.
    equalise: Callable[[MethodSpec[Any], Filter, Progress], Outcome] | None = None
    # What such a method shows, from the spec and the stages together, so that a saved design needs no search.
    exhibits_of: Callable[[MethodSpec[Any], Filter], tuple[Exhibit, ...]] = lambda _, __: ()

    # What it does with bands
    fits_bands: bool = True  # False: its own parameters set the filter, and bands only judge it
    any_bands: bool = True  # False: only the four classical shapes
    shapes: tuple[Response, ...] = CUTOFF_RESPONSES  # of those, the ones that it makes
    check_first: Callable[[MethodSpec[Any]], None] = lambda _: None  # ahead of the check that all methods get
    fits_points: bool = False  # given `points`, it fits those instead, and needs no bands
    uses_weights: bool = False
    signed_bands: bool = False  # it fits bands at negative frequencies too, with complex coefficients
    point_bands: bool = False  # it fits a band of a single frequency too
    keeps_bands: bool = True  # False: another design's bands would misjudge it, so the editor sets them aside
    convention: MaskConvention | None = None  # None: below the gain if its filter has feedback

    # What it makes
    is_2d: bool = False
    regions: Callable[[MethodSpec[Any]], Regions] = lambda _: Regions()  # what its bands mean in the plane
    entered: Entered | None = None
    holds_its_filter: bool = False  # its spec gives the filter at once and exactly, so files keep no copy
    joining: Joining | None = None
    rate_ratio: Callable[[float | None, Options], Fraction] | None = None  # if it changes the rate itself
    suits_any_rate: bool = False
    factor_key: str | None = None  # as a stage, its `up` or `down` follows this key in the editor
    shared_keys: tuple[str, ...] = ()  # and a neighbour that agrees on these goes on agreeing
    title: Callable[[MethodSpec[Any]], str] | None = None  # for a stage; by default from its shape and edges

    # How it is steered
    size_key: str | None = None  # "taps", "order" or "size". Without that key it searches for the least
    order_step: int = 1
    handle: HandleKeys | None = None
    with_margin: Options = field(default_factory=dict)  # keep a design off its limits, at the same size
    is_worth_comparing: Callable[[BandPlan], bool] = lambda _: True
    at_its_best: Options = field(default_factory=dict)  # for comparing it with other methods
    translate: Callable[[Response, Options], Options] = _as_given  # other methods' keys into its own

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        declared = list(parameters_of(self.parameter_type))
        if Response.DIFFERENTIATOR in self.responses and not self.is_2d:
            declared.append(ABSOLUTE_ERROR)
        if (self.entered and not self.is_2d) or self.joining:
            declared.append(PASSBAND_LIMITS)
        return tuple(declared)

    @property
    def follows_the_rate(self) -> bool:
        """Whether designing again at another rate keeps the frequencies in Hz."""
        in_hertz = (Kind.FREQUENCY, Kind.FREQUENCIES, Kind.POINTS)
        has_frequencies = self.fits_bands or any(parameter.kind in in_hertz for parameter in self.parameters)
        return has_frequencies or self.suits_any_rate or bool(self.rate_ratio or self.equalise)

    def takes_another_band(self, count: int) -> bool:
        return self.any_bands or count < max(len(shape.pattern) for shape in self.shapes)

    def designed(self, spec: MethodSpec[Any], progress: Progress) -> Outcome:
        assert self.design is not None, "a chain or a sum is made from its stages"
        return self.design(spec, progress)

    def declares(self, key: str) -> bool:
        return any(parameter.key == key for parameter in self.parameters)
