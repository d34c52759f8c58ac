"""The `best` effort: from chains that were designed stage by stage, to ones fitted together."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from filterstudio.engine.methods.multirate import fir_stages
from filterstudio.engine.methods.multirate.cosines import Cosines
from filterstudio.engine.methods.multirate.joint import Budget, Whole
from filterstudio.engine.methods.multirate.low_pass import Plan, StageKind
from filterstudio.engine.methods.multirate.shrinking import Shrinker
from filterstudio.engine.methods.multirate.stages import Chain, Stage, StageByStage, bands_for, rises

_MOST_GRID_POINTS = 1 << 19
_FINALISTS = 3


class Refiner:
    def __init__(self, designer: StageByStage, budget: Budget) -> None:
        self._designer, self._wanted, self._budget = designer, designer.wanted, budget
        self._shrinker = Shrinker(budget, odd_only=designer.odd_only)

    def refined(self, plans: list[Plan]) -> Iterator[Chain]:
        """Every plan is shrunk once. The best few are then shrunk in the other order, and trade taps."""
        heats = []
        for start in (start for plan in plans for start in self._starts(plan)):
            if self._budget.spent > 0.6 * self._budget.total or self._budget.is_spent:
                break
            first = whole = self._shrinker.made_to_meet(self._as_a_whole(start))
            if first is not None:
                whole = [first, *self._shrinker.shrunk(first, sharp_first=False)][-1]
                heats.append((whole, first, start))
                yield self._as_a_chain(whole, start)
        for whole, first, start in sorted(heats, key=lambda heat: heat[0].cost)[:_FINALISTS]:
            other = [first, *self._shrinker.shrunk(first, sharp_first=True)][-1]
            better = min(whole, other, key=lambda found: found.cost)
            yield self._as_a_chain(better, start)
            for traded in self._shrinker.traded(better):
                yield self._as_a_chain(traded, start)

    def made_to_meet(self, chain: Chain) -> Chain | None:
        start = self._as_a_whole(chain)
        whole = self._shrinker.made_to_meet(start) if start.grid[1] <= _MOST_GRID_POINTS else None
        return None if whole is None else self._as_a_chain(whole, chain)

    def _starts(self, plan: Plan) -> Iterator[Chain]:
        flat = self._designer.unchecked(plan, self._wanted, with_gaps=True)
        if flat is None or len(plan) == 1 or self._as_a_whole(flat).grid[1] > _MOST_GRID_POINTS:
            return
        drooping = self._drooping(flat)
        if drooping is not None:
            yield drooping
        if drooping is None or any(stage.kind is StageKind.NYQUIST for stage in flat.stages[1:]):
            yield flat

    def _drooping(self, flat: Chain) -> Chain | None:
        """Outer stages that only stop, and leave their droop to a stage inside them, can be far shorter.

        The optimiser does not find its way there from a flat start.
        """
        stages, has_equaliser = list(flat.stages), flat.stages[0].kind is StageKind.GENERAL
        for index, stage in list(enumerate(stages))[1:]:
            if stage.slot.outer_factor > 1 or stage.kind is StageKind.CIC:
                continue
            bands = bands_for(stage.slot, self._wanted, self._wanted.ripple / 2)
            if has_equaliser:
                bands = dataclasses.replace(
                    bands, pass_edge=1e-3 * bands.pass_edge, ripple=0.01, leakage=0.7 * bands.leakage
                )
            taps = fir_stages.general(bands, self._budget.progress, odd_only=self._designer.odd_only)
            if taps is None:
                return None
            stages[index] = Stage.of_taps(stage.slot, StageKind.GENERAL, taps, rises(flat.plan))
            has_equaliser = True
        return None if stages == list(flat.stages) else Chain(tuple(stages))

    def _as_a_whole(self, chain: Chain) -> Whole:
        def cosines(stage: Stage) -> Cosines:
            slot, taps = stage.slot, stage.filter.taps
            assert taps is not None
            is_fixed = stage.kind is StageKind.CIC or bands_for(slot, self._wanted, 1).falls
            nyquist = slot.factor if stage.kind is StageKind.NYQUIST else 0
            return Cosines.of(
                taps,
                slot.rate,
                stage.cost / len(taps) if is_fixed else slot.price,
                nyquist,
                is_fixed=is_fixed,
            )

        return Whole(tuple(map(cosines, chain.stages)), self._wanted)

    def _as_a_chain(self, whole: Whole, like: Chain) -> Chain:
        """Fitting lets gain drift between the stages. All but one get back a gain of 1 at DC."""
        taps = [stage.taps for stage in whole.stages]
        free = [n for n, stage in enumerate(whole.stages) if not stage.nyquist and not stage.is_fixed]
        for index in free[1:]:
            gain = np.sum(taps[index])
            taps[index], taps[free[0]] = taps[index] / gain, taps[free[0]] * gain
        return Chain(
            tuple(
                old if new.is_fixed else Stage.of_taps(old.slot, old.kind, values, rises(like.plan))
                for old, new, values in zip(like.stages, whole.stages, taps, strict=True)
            )
        )
