"""From ranked plans to chains that meet the spec."""

from collections.abc import Iterator

from filterstudio.engine.methods.multirate.answers import BEST_SECONDS
from filterstudio.engine.methods.multirate.joint import Budget
from filterstudio.engine.methods.multirate.plans import Ranked
from filterstudio.engine.methods.multirate.refining import Refiner
from filterstudio.engine.methods.multirate.stages import Chain, StageByStage

_MOST_PLANS = 8
_MOST_QUICK_TAPS = 2500  # in all the plans together; one is designed whatever its size
_MOST_QUICK_WORK = 150_000  # the same for `Chain.work`
_PROMISING = 1.4  # times the best estimate


def quick_chains(designer: StageByStage, plans: Ranked, most: int = _MOST_PLANS) -> Iterator[Chain]:
    taps, work, found = 0, 0, 0
    for number, (_, plan) in enumerate(plans):
        has_done_enough = number >= most or taps > _MOST_QUICK_TAPS or work > _MOST_QUICK_WORK
        if found and (has_done_enough or designer.progress.should_settle):
            return
        designer.progress.step(f"Designing plan {number + 1}")
        if (chain := designer.chain(plan)) is not None:
            taps, found = taps + sum(stage.filter.order for stage in chain.stages), found + 1
            work += chain.work
            yield chain


def better_chains(designer: StageByStage, plans: Ranked, *, jointly: bool) -> Iterator[Chain]:
    """Each is measured afresh, since the optimiser sees the error only where it looks."""
    promising = [plan for estimate, plan in plans[:_MOST_PLANS] if estimate <= _PROMISING * plans[0][0]]
    work = 0
    for plan in promising:
        if designer.progress.should_settle or work > 10 * _MOST_QUICK_WORK:
            break
        if (chain := designer.chain(plan)) is not None:
            work += chain.work
            yield chain
    if jointly:
        for chain in Refiner(designer, Budget(BEST_SECONDS, designer.progress, is_optional=True)).refined(
            promising
        ):
            if chain.excess(designer.wanted, designer.progress) <= 1:
                yield chain
