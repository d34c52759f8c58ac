"""Runs an operation on the selected filter in the background, and makes its result one undo step."""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.document.document import Document
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chains import Path, part_at
from filterstudio.engine.design.design import Design, run_design
from filterstudio.engine.design.editing.stages import spec_at
from filterstudio.engine.design.operations.registry import OPERATIONS, Operation, Result
from filterstudio.engine.spec.parameters import MethodSpec
from filterstudio.formats.project.project import Entry

Step = tuple[Operation, MethodSpec[Any]]  # with its arguments


class Operations(QObject):
    noted = Signal(str)
    failed = Signal(object)

    def __init__(self, document: Document, designer: Designer, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document, self._designer = document, designer
        self.worker = Worker(self)
        self.worker.finished.connect(self._accept)
        self.worker.failed.connect(self.failed)
        document.changed.connect(self.worker.cancel)

    def run(self, name: str, arguments: MethodSpec[Any] | None = None, other: Entry | None = None) -> None:
        self._submit(OPERATIONS[name].label.lower(), [name], arguments, other)

    def split(self) -> None:
        """The filter becomes its minimum-phase part, and its all-pass part joins the list."""
        self._submit("split", ["minimum-phase", "all-pass-part"], None, None)

    def _submit(
        self, text: str, names: list[str], arguments: MethodSpec[Any] | None, other: Entry | None
    ) -> None:
        if self._designer.is_stale:
            self.failed.emit(FilterStudioError("The spec has no design to work on; mend it first."))
            return
        document = self._document
        path = () if OPERATIONS[names[0]].rearrange else document.stage
        fs = spec_at(document.whole, path).fs
        steps = [(OPERATIONS[name], arguments or OPERATIONS[name].arguments(fs, {})) for name in names]
        jobs = self._designer.design_job, self._designer.store.job_for(other) if other else None
        self.worker.submit(partial(_run, text, steps, path, other, *jobs))

    def _accept(self, outcome: tuple[str, Entry | None, list[Result]]) -> None:
        from filterstudio.engine.design.operations.running import with_result

        text, other, (result, *more) = outcome
        document, entry = self._document, self._document.project.entry
        self._designer.forget_ghost()
        if result.spec is not None:
            document.edit_whole(text, lambda draft: with_result(draft, result), then_select=())
        elif other is None:
            self._designer.keep_ghost()
            added = [
                Entry(f"{entry.name}, all-pass part", with_result(document.draft, extra)) for extra in more
            ]
            document.edit_and_add(text, with_result(document.draft, result), added)
        else:  # both parts stay, since the product cannot be tuned
            name, product = f"{entry.name} + {other.name}", with_result(document.draft, result)
            document.add(dataclasses.replace(entry, name=name, draft=product, overlaid=False))
        if result.note:
            self.noted.emit(result.note)


def _run(
    text: str,
    steps: list[Step],
    path: Path,
    other: Entry | None,
    design_job: Callable[[Progress], Design],
    other_job: Callable[[Progress], Design] | None,
    progress: Progress,
) -> tuple[str, Entry | None, list[Result]]:
    from filterstudio.engine.design.operations.running import run_operation

    whole, second = design_job(progress), other_job(progress) if other_job else None
    design = part_at(whole, path) or run_design(spec_at(whole.spec, path), progress)
    results = [
        run_operation(operation, design, arguments, second, progress) for operation, arguments in steps
    ]
    return text, other, results
