"""Which filters have a structure of their own beside a change of rate."""

from filterstudio.engine.filters.all_pass_pair import AllPassPair
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.running_sums import RunningSums
from filterstudio.engine.realization.multirate.all_pass import all_pass_stage
from filterstudio.engine.realization.multirate.cic import cic_stage
from filterstudio.engine.realization.multirate.stage import MultirateStage
from filterstudio.engine.realization.settings import RealizationSettings


def multirate_stage(filter: Filter, up: int, down: int, how: RealizationSettings) -> MultirateStage | None:
    """In floating point a CIC filter has none: its integrators would drift, so it runs as taps."""
    if isinstance(filter, RunningSums) and filter.suits(up, down) and how.is_fixed:
        return cic_stage(filter, how, rises=up > 1)
    if isinstance(filter, AllPassPair) and filter.suits(up, down):
        return all_pass_stage(filter, how, rises=up > 1)
    return None
