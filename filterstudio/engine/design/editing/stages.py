"""Changes to a tree of stages. Where one moves a stage to another rate, its frequencies stay in Hz."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.design.chains import Path
from filterstudio.engine.design.rates import at_rate, rescaled, with_last_band_following
from filterstudio.engine.design.spec import Spec, Stage
from filterstudio.engine.design.stage_names import name_of
from filterstudio.engine.design.stage_options import (
    STAGE_KEYS,
    StageOptions,
    checked_options,
    require_count,
    require_depth,
)
from filterstudio.engine.processing.signals.filtering import MAX_FACTOR

Stages = tuple[Stage, ...]


def paths_in(spec: Spec, path: Path = ()) -> Iterator[Path]:
    """Of every stage, each before those inside it."""
    for index, stage in enumerate(spec.stages):
        yield (*path, index)
        yield from paths_in(stage.spec, (*path, index))


def spec_at(spec: Spec, path: Path) -> Spec:
    """With the rate that it runs at."""
    for index in path:
        spec = spec.stage_spec(index)
    return spec


def stage_at(spec: Spec, path: Path) -> Stage:
    return spec_at(spec, path[:-1]).stages[path[-1]]


def name_at(spec: Spec, path: Path) -> str:
    return name_of(stage_at(spec, path), spec_at(spec, path))


def runs_at(spec: Spec, path: Path) -> bool:
    return all(spec_at(spec, path[:depth]).running[index] for depth, index in enumerate(path))


def stretch_at(spec: Spec, path: Path) -> float:
    """The stage's rate over the whole's."""
    return float(spec.stage_rates[path[0]]) * stretch_at(spec.stage_spec(path[0]), path[1:]) if path else 1.0


def rate_reaching(spec: Spec, path: Path) -> Fraction:
    """The rate into a stage, or into one that would be inserted there, over the whole's."""
    index = path[0]
    if path[1:]:
        return spec.stage_rates[index] * rate_reaching(spec.stage_spec(index), path[1:])
    if spec.is_sum:
        return Fraction(1)
    return spec.stage_rates[index] / spec.stages[index].up if index < len(spec.stages) else spec.rate_ratio


def rate_leaving(spec: Spec, path: Path) -> Fraction:
    """The rate out of a stage, over the whole's."""
    stage = stage_at(spec, path)
    return rate_reaching(spec, path) * stage.up * spec_at(spec, path).rate_ratio / stage.down


def nearest_path(spec: Spec, path: Path) -> Path:
    """The path itself, or what is left of it once stages have gone."""
    if not path or not spec.stages:
        return ()
    index = min(path[0], len(spec.stages) - 1)
    return (index, *nearest_path(spec.stages[index].spec, path[1:]))


def with_spec_at(spec: Spec, path: Path, changed: Spec) -> Spec:
    if not path:
        return changed
    return _with_stages(spec, path[:-1], lambda old: _with_changed(old, path[-1], _with_rates(changed)))


def _with_changed(stages: Stages, index: int, spec: Spec) -> Stages:
    """A CIC stage's change of rate follows its factor, and its compensator follows its shape."""
    old, method = stages[index], spec.definition
    changed = [*stages[:index], dataclasses.replace(old, spec=spec), *stages[index + 1 :]]
    if old.spec.definition is not method:
        return tuple(changed)
    if (key := method.factor_key) and isinstance(factor := spec.get(key), int) and 1 < factor <= MAX_FACTOR:
        following: dict[str, Any] = {
            side: factor for side in ("up", "down") if getattr(old, side) == old.spec.get(key)
        }
        changed[index] = dataclasses.replace(changed[index], **following)
    shared = {key: spec.get(key) for key in method.shared_keys}
    for place in (n for n in (index - 1, index + 1) if method.factor_key and 0 <= n < len(stages)):
        other = stages[place].spec
        is_its_compensator = (
            other.definition.shared_keys == method.shared_keys and not other.definition.factor_key
        )
        if is_its_compensator and all(other.get(key) == old.spec.get(key) for key in shared):
            # Without a rate, it keeps its frequencies as shares of whichever it gets.
            changed[place] = dataclasses.replace(
                stages[place], spec=rescaled(other, None).with_options(**shared)
            )
    return tuple(changed)


def with_options_at(spec: Spec, path: Path, **changes: Any) -> Spec:
    """The changes are to the stage's `name`, `bypass`, `solo`, `up`, `down` or `realization`."""

    def change(stage: Stage) -> Stages:
        options = StageOptions(**{key: getattr(stage, key) for key in STAGE_KEYS} | changes)
        return (Stage(stage.spec, **vars(checked_options(options))),)

    return _edited(spec, path, change)


def as_chain(spec: Spec) -> Spec:
    """A chain stays as it is, and anything else becomes the one stage of a new chain."""
    if spec.stages and not spec.is_sum:
        return spec
    return within_limits(Spec("chain", spec.fs, stages=(Stage(dataclasses.replace(spec, fs=None)),)))


def inserted(spec: Spec, path: Path, *stages: Stage) -> Spec:
    """The first of them will have this path. Unlike a stage in a tree, each may bring a rate of its own."""
    index = path[-1]
    return _with_stages(spec, path[:-1], lambda old: (*old[:index], *_arriving(stages), *old[index:]))


def followed_by(spec: Spec, other: Spec, name: str | None = None) -> Spec:
    """A chain of the two. A plain chain's stages join it one by one."""
    chain = as_chain(spec if spec.fs or not other.fs else rescaled(spec, other.fs))
    if other.fs and chain.fs:
        _require_movable(other, float(Fraction(chain.fs) * chain.rate_ratio))
    stages: Stages = (Stage(other, name=name),)
    if other.stages and not other.is_sum and not other.bands and not other.delay_bands:
        stages = _with_rates(other).stages
    return inserted(chain, (len(chain.stages),), *stages)


def _require_movable(spec: Spec, fs: float) -> None:
    leaves = (spec_at(spec, path) for path in ((), *paths_in(spec)))
    is_fixed = any(not leaf.stages and not leaf.definition.follows_the_rate for leaf in leaves)
    if is_fixed and not spec.is_2d and not math.isclose(spec.nyquist, fs / 2):
        raise FilterStudioError(
            f"The filters are for {fs:.10g} Hz and {spec.fs:.10g} Hz; give them one rate first."
        )


def removed(spec: Spec, path: Path) -> Spec:
    """A chain or a sum goes with its last stage. A whole that is left with one plain stage becomes that."""
    while len(path) > 1 and len(spec_at(spec, path[:-1]).stages) == 1:
        path = path[:-1]
    if len(path) == 1 and len(spec.stages) == 1:
        return spec
    left = _edited(spec, path, lambda _: ())
    first = left.stages[0]
    is_plain = (
        first == Stage(first.spec, name=first.name)
        and len(left.stages) == 1
        and not left.bands
        and not left.delay_bands
    )
    return left.stage_spec(0) if is_plain else left


def moved(spec: Spec, source: Path, target: Path) -> tuple[Spec, Path]:
    """`target` is the place before which it goes, as the tree stands. Also returns where it ends up."""
    leaves_nothing = len(spec_at(spec, source[:-1]).stages) == 1
    while leaves_nothing and len(source) > 1 and target[: len(source) - 1] != source[:-1]:
        source = source[:-1]
        leaves_nothing = len(spec_at(spec, source[:-1]).stages) == 1
    if leaves_nothing or target[: len(source)] == source:
        return spec, source
    tree, depth = _with_rates(spec), len(source) - 1
    stage = _stage_in(tree, source)
    if target[:depth] == source[:depth] and len(target) > depth and target[depth] > source[depth]:
        target = (*target[:depth], target[depth] - 1, *target[depth + 1 :])
    tree = _changed(tree, source[:-1], lambda old: (*old[: source[-1]], *old[source[-1] + 1 :]))
    tree = _changed(tree, target[:-1], lambda old: (*old[: target[-1]], stage, *old[target[-1] :]))
    return within_limits(_settled(spec, tree)), target


def duplicated(spec: Spec, path: Path) -> Spec:
    return _edited(spec, path, lambda stage: (stage, stage))


def up_to(spec: Spec, path: Path) -> Spec:
    """What a signal has met at the end of this stage. No bands judge that."""
    if not path:
        return spec
    stage = spec.stages[path[0]]
    inner = dataclasses.replace(stage, spec=up_to(stage.spec, path[1:]), down=1 if path[1:] else stage.down)
    earlier = (
        []
        if spec.is_sum
        else [s for s, runs in zip(spec.stages[: path[0]], spec.running, strict=False) if runs]
    )
    stages = (*earlier, dataclasses.replace(inner, bypass=not spec.running[path[0]]))
    return Spec(spec.method, spec.fs, stages=tuple(dataclasses.replace(s, solo=False) for s in stages))


def within_limits(spec: Spec) -> Spec:
    paths = list(paths_in(spec))
    require_count(len(paths))
    require_depth(max(map(len, paths), default=0))
    return spec


def _edited(spec: Spec, path: Path, change: Callable[[Stage], Stages]) -> Spec:
    index = path[-1]
    return _with_stages(spec, path[:-1], lambda old: (*old[:index], *change(old[index]), *old[index + 1 :]))


def _with_stages(spec: Spec, path: Path, change: Callable[[Stages], Stages]) -> Spec:
    return within_limits(_settled(spec, _changed(_with_rates(spec), path, change)))


def _changed(tree: Spec, path: Path, change: Callable[[Stages], Stages]) -> Spec:
    if not path:
        return dataclasses.replace(tree, stages=change(tree.stages))
    stages = list(tree.stages)
    stages[path[0]] = dataclasses.replace(
        stages[path[0]], spec=_changed(stages[path[0]].spec, path[1:], change)
    )
    return dataclasses.replace(tree, stages=tuple(stages))


def _stage_in(tree: Spec, path: Path) -> Stage:
    stage = tree.stages[path[0]]
    return _stage_in(stage.spec, path[1:]) if path[1:] else stage


def _with_rates(spec: Spec) -> Spec:
    """Each stage's spec is given its present rate, so that after an edit it can be moved to its new one."""
    stages = (dataclasses.replace(s, spec=_with_rates(spec.stage_spec(n))) for n, s in enumerate(spec.stages))
    return dataclasses.replace(spec, stages=tuple(stages))


def _arriving(stages: Stages) -> Iterator[Stage]:
    for stage in stages:
        is_settled = not stage.spec.stages or stage.spec.stages[0].spec.fs is not None
        yield stage if is_settled else dataclasses.replace(stage, spec=_with_rates(stage.spec))


def _settled(before: Spec, tree: Spec) -> Spec:
    return with_last_band_following(before, _without_rates(tree, tree.fs))


def _without_rates(tree: Spec, fs: float | None) -> Spec:
    bare = dataclasses.replace(tree, stages=())
    if tree.stages:
        # A container's own frequencies follow like a leaf's, but for how far its bands may reach.
        bare = tree if tree.fs and fs else dataclasses.replace(rescaled(bare, fs), stages=tree.stages)
        moved = dataclasses.replace(bare, fs=fs)
        moved = moved.with_each_stage(lambda n: _without_rates(tree.stages[n].spec, moved.stage_spec(n).fs))
        return with_last_band_following(bare, moved) if fs != tree.fs and fs and tree.fs else moved
    if fs == tree.fs:
        return tree
    return at_rate(tree, fs) if fs and tree.fs else rescaled(tree, fs)


def has_own_settings(spec: Spec) -> bool:
    """Whether any stage is realized differently from the whole."""
    return any(stage_at(spec, path).realization for path in paths_in(spec))
