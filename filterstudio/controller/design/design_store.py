"""The designs that need not be made again: recent filters for undo, and stages that an edit left alone."""

from collections import ChainMap
from collections.abc import Callable
from functools import partial

from filterstudio.controller.work.shared_job import SharedJob
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chains import leaves
from filterstudio.engine.design.design import Design, KnownStages, run_design
from filterstudio.engine.design.editing.stages import paths_in, spec_at
from filterstudio.engine.design.spec import Spec
from filterstudio.formats.project.project import Entry, Project

_RECENT_DESIGNS = 32


class DesignStore:
    def __init__(self) -> None:
        self.remembered: dict[Spec, Design] = {}  # the most recent last
        self._stages: dict[Spec, Design] = {}  # workers add to it, so it is replaced and never cut

    @property
    def known_stages(self) -> KnownStages:
        """For a worker. A whole filter may turn up as a stage."""
        return ChainMap(self._stages, self.remembered.copy())

    def job_for(self, entry: Entry) -> Callable[[Progress], Design]:
        spec, saved = entry.draft.spec, entry.saved_outcome
        known = self.remembered.get(spec)
        if known is not None and (saved is None or known.outcome.is_made_from(saved)):
            return lambda _: known
        return SharedJob(partial(run_design, spec, saved=saved, known=self.known_stages))

    def forget_stopped_searches(self) -> None:
        for spec in [spec for spec, design in self.remembered.items() if _was_stopped(design)]:
            del self.remembered[spec]
        self._stages = {spec: design for spec, design in self._stages.items() if not _was_stopped(design)}

    def keep(self, design: Design, project: Project) -> None:
        self.remembered.pop(design.spec, None)
        self.remembered[design.spec] = design
        wholes = {entry.draft.spec for entry in project.entries}
        for spec in list(self.remembered)[:-_RECENT_DESIGNS]:
            if spec not in wholes:
                del self.remembered[spec]
        found = self._stages | {leaf.spec: leaf for path, leaf in leaves(design) if path}
        in_use = {spec_at(whole, path) for whole in wholes for path in paths_in(whole)}  # bypassed ones too
        self._stages = {spec: found[spec] for spec in in_use if spec in found}


def _was_stopped(design: Design) -> bool:
    return any(leaf.outcome.is_provisional for _, leaf in leaves(design))
