"""A spec: a method's name, the requirements, and the values of parameters or the specs of stages."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any

from filterstudio.engine.core import values
from filterstudio.engine.core.errors import SpecError, in_stage
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.design.stage_options import (
    STAGE_KEYS,
    StageOptions,
    read_stage_options,
    refuse_stage_keys,
    require_count,
    require_depth,
)
from filterstudio.engine.methods.method import ABSOLUTE_ERROR, PASSBAND_LIMITS, Joining, Method
from filterstudio.engine.methods.registry import METHODS
from filterstudio.engine.methods.spec_reader import read_fields
from filterstudio.engine.spec.parameter_values import plain
from filterstudio.engine.spec.parameters import MethodSpec, Parameter, typed_spec
from filterstudio.engine.spec.regions import Regions
from filterstudio.engine.spec.requirements import (
    Band,
    BandPlan,
    DelayBand,
    MaskConvention,
    Requirements,
    Response,
)

_SAME_RATE = Fraction(1)


@dataclass(frozen=True)
class Stage(StageOptions):
    """A spec's place in a chain or a sum. That spec has no rate, since the stages before it settle one."""

    spec: "Spec"

    def holding(self, spec: "Spec") -> "Stage":
        return dataclasses.replace(self, spec=dataclasses.replace(spec, fs=None, preceded_by=None))

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | self.spec.to_dict()


@dataclass(frozen=True)
class Spec(BandPlan):
    """A frozen, hashable spec. Make one with `Spec.from_dict`.

    Its values have the right types but need not make sense together, so that an editor can hold a
    half-finished spec. `filterstudio.design` checks the rest.
    """

    method: str
    fs: float | None = None
    response: Response = Response.BANDS
    bands: tuple[Band, ...] = ()
    cutoff: tuple[float, ...] = ()
    options: tuple[tuple[str, Any], ...] = ()  # the other keys as they were given, sorted
    stages: tuple[Stage, ...] = ()
    delay_bands: tuple[DelayBand, ...] = ()
    # Like a stage's rate, this is derived: for a delay equaliser, the chain of all that comes before it.
    preceded_by: "Spec | None" = dataclasses.field(default=None, repr=False)

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Spec":
        """Read a spec, without designing it.

        Parameters
        ----------
        data
            The keys of a JSON spec.

        Returns
        -------
        Spec
            Frozen and hashable.

        Raises
        ------
        FilterStudioError
            If a key is unknown, or its value has the wrong type.

        Examples
        --------
        >>> import filterstudio
        >>> filterstudio.Spec.from_dict({"method": "moving-average", "taps": 4}).method
        'moving-average'
        """
        refuse_stage_keys(data)
        return _read(data, count(1), 1)

    def to_dict(self) -> dict[str, Any]:
        """Give the spec as plain JSON values, to save or to change.

        Returns
        -------
        dict
            A complex number becomes ``[real, imaginary]``.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 4})
        >>> d.spec.to_dict()
        {'method': 'moving-average', 'taps': 4}
        """
        data: dict[str, Any] = {"method": self.method}
        if self.fs is not None:
            data["fs"] = self.fs
        if self.response != Response.BANDS:
            data["response"] = str(self.response)
        if self.bands:
            data["bands"] = [band.to_dict() for band in self.bands]
        if self.delay_bands:
            data["delay_bands"] = [band.to_dict() for band in self.delay_bands]
        if self.cutoff:
            data["cutoff"] = self.cutoff[0] if len(self.cutoff) == 1 else list(self.cutoff)
        data |= {key: plain(value) for key, value in self.options}
        if self.definition.joining:
            data["stages"] = [stage.to_dict() for stage in self.stages]
        return data

    def get(self, key: str, default: Any = None) -> Any:
        """A key as it was given, for code that treats all parameters alike. A method reads `typed`."""
        return next((value for name, value in self.options if name == key), default)

    def with_options(self, **changes: Any) -> "Spec":
        """Return a copy with these parameters set; None removes one."""
        merged = dict(self.options) | changes
        options = tuple((key, merged[key]) for key in sorted(merged) if merged[key] is not None)
        return dataclasses.replace(self, options=options)

    def with_response(self, response: Response) -> "Spec":
        return dataclasses.replace(self, response=response)

    @property
    def definition(self) -> Method:
        return METHODS[self.method]

    @property
    def is_sum(self) -> bool:
        return self.definition.joining is Joining.SUM

    @property
    def is_2d(self) -> bool:
        return self.stages[0].spec.is_2d if self.stages else self.definition.is_2d

    @cached_property
    def running(self) -> tuple[bool, ...]:
        """For each stage, whether it takes part. A solo silences the stages beside it."""
        has_solo = any(stage.solo and not stage.bypass for stage in self.stages)
        return tuple(not stage.bypass and (stage.solo or not has_solo) for stage in self.stages)

    @cached_property
    def stage_rates(self) -> tuple[Fraction, ...]:
        """The rate that each stage runs at, as a multiple of this spec's."""
        rates, rate = [], Fraction(1)
        for stage, runs in zip(self.stages, self.running, strict=True):
            rates.append(rate * stage.up)
            if runs and not self.is_sum:
                rate = rates[-1] * self._placed(stage, rates[-1]).rate_ratio / stage.down
        return tuple(rates)

    @property
    def output_rates(self) -> tuple[Fraction, ...]:
        """The rate that each running stage gives out, as a multiple of this spec's."""
        stages = zip(self.stages, self.stage_rates, self.running, strict=True)
        return tuple(
            rate * self._placed(stage, rate).rate_ratio / stage.down for stage, rate, runs in stages if runs
        )

    @cached_property
    def rate_ratio(self) -> Fraction:
        """The output's rate over the input's."""
        if self.definition.rate_ratio:
            return self.definition.rate_ratio(self.fs, dict(self.options))
        return (Fraction(1), *self.output_rates)[-1]

    @cached_property
    def names_an_output_rate(self) -> bool:
        """Its ratio of rates then depends on the rate that reaches it."""
        return bool(self.definition.rate_ratio) or any(s.spec.names_an_output_rate for s in self.stages)

    def _placed(self, stage: Stage, rate: Fraction) -> "Spec":
        if self.fs and stage.spec.names_an_output_rate:
            return dataclasses.replace(stage.spec, fs=float(Fraction(self.fs) * rate))
        return stage.spec

    @property
    def higher_nyquist(self) -> float:
        """The input's or the output's."""
        return self.nyquist * max(float(self.rate_ratio), 1.0)

    @cached_property
    def highest_rate(self) -> Fraction:
        if not self.stages and not self.definition.rate_ratio:
            return _SAME_RATE
        stages = zip(self.stages, self.stage_rates, self.running, strict=True)
        inside = (rate * self._placed(stage, rate).highest_rate for stage, rate, runs in stages if runs)
        return max([Fraction(1), self.rate_ratio, *inside])

    def stage_spec(self, index: int) -> "Spec":
        """With the rate that it runs at."""
        fs = self.fs and float(Fraction(self.fs) * self.stage_rates[index])
        spec = self.stages[index].spec
        return dataclasses.replace(spec, fs=fs, preceded_by=self._before(index) if spec.equalises else None)

    @cached_property
    def equalises(self) -> bool:
        """Whether it, or a stage in it, depends on what comes before."""
        return bool(self.definition.equalise) or any(stage.spec.equalises for stage in self.stages)

    def _before(self, index: int) -> "Spec":
        outer = self.preceded_by or Spec("chain", self.fs)
        earlier = (
            []
            if self.is_sum
            else [s for s, runs in zip(self.stages[:index], self.running, strict=False) if runs]
        )
        stages = (
            *(Stage(s.spec, up=s.up, down=s.down) for s in earlier),
            Stage(Spec("gain"), up=self.stages[index].up),
        )
        return dataclasses.replace(outer, stages=(*outer.stages, *stages))

    def with_each_stage(self, change: Callable[[int], "Spec"]) -> "Spec":
        """`change` gives the new spec of the stage at an index."""
        return dataclasses.replace(
            self, stages=tuple(s.holding(change(n)) for n, s in enumerate(self.stages))
        )

    @property
    def stated_convention(self) -> MaskConvention | None:
        """The user's, or the method's. None leaves it to the form of the filter."""
        stated = self.get(PASSBAND_LIMITS.key, "auto")
        if stated != "auto" and self.definition.declares(PASSBAND_LIMITS.key):
            return MaskConvention(stated)
        return self.definition.convention

    def requirements(self, convention: MaskConvention | None = None) -> Requirements:
        """Under the given convention, or else the stated one. An equaliser's delay is not its own to keep."""
        stated = self._as_stated
        if convention is None or convention is stated.convention:
            return stated
        return dataclasses.replace(stated, convention=convention)

    @cached_property
    def _as_stated(self) -> Requirements:
        return Requirements(
            fs=self.fs,
            response=self.response,
            bands=self.bands,
            cutoff=self.cutoff,
            delay_bands=() if self.definition.equalise else self.delay_bands,
            convention=self.stated_convention or MaskConvention.CENTRED,
            absolute_error=bool(self.get(ABSOLUTE_ERROR.key)),
            span=float(self.highest_rate),
        )

    @cached_property
    def for_its_method(self) -> Requirements:
        usual = self.requirements()
        return dataclasses.replace(usual, delay_bands=self.delay_bands) if self.definition.equalise else usual

    @cached_property
    def typed(self) -> MethodSpec[Any]:
        return typed_spec(self.definition.parameter_type, self.for_its_method, dict(self.options))

    @property
    def applicable(self) -> tuple[Parameter, ...]:
        """The method's parameters that have an effect on this spec."""
        typed = self.typed
        return tuple(parameter for parameter in self.definition.parameters if parameter.applies(typed))

    @property
    def missing(self) -> tuple[Parameter, ...]:
        typed = self.typed
        return tuple(p for p in self.applicable if p.required(typed) and self.get(p.key) is None)

    @property
    def regions(self) -> Regions:
        return self.definition.regions(self.typed)


def _read(data: Any, numbers: Iterator[int], depth: int) -> Spec:
    listed: Any = data.get("stages") if isinstance(data, Mapping) else None
    spec = Spec(**read_fields(data, STAGE_KEYS if depth > 1 else ()))
    if not spec.definition.joining:
        if listed is not None:
            raise SpecError("stages", f"only a chain or a sum has stages, and this is {spec.method}.")
        return spec
    if not values.is_list(listed) or not len(listed):
        raise SpecError(
            "stages", of_the_value(f"must be a list of at least one spec, not {values.shown(listed)}.")
        )
    require_depth(depth)
    stages = []
    for index, item in enumerate(listed):
        require_count(next(numbers))
        with in_stage(index):
            options, rest = read_stage_options(item)
            stages.append(Stage(_read(rest, numbers, depth + 1), **vars(options)))
    return dataclasses.replace(spec, stages=tuple(stages))
