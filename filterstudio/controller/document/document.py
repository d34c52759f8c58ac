"""The open project, and the undo history of its filters."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from filterstudio.controller.document.starting import starting_entry
from filterstudio.engine.design.chains import Path as StagePath
from filterstudio.engine.design.editing import stages
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.spec import Spec
from filterstudio.formats.project.project import Entry, Project

_STAGE_DRAFTS_KEPT = 64


class _Change(QUndoCommand):
    """Swaps between two frozen states of the filter list, which is all that any edit needs."""

    def __init__(
        self, document: "Document", text: str, before: Project, after: Project, gesture: object
    ) -> None:
        super().__init__(text)
        self._restore = document.restore
        self.before, self.after, self.gesture = before, after, gesture

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Change) or other.gesture is not self.gesture:
            return False
        self.after = other.after
        self.setObsolete(self.after.entries == self.before.entries)
        return True

    def redo(self) -> None:
        self._restore(self.after)

    def undo(self) -> None:
        self._restore(self.before)


class Document(QObject):
    """`spec` and `edit` are about the selected stage, or the whole filter if no stage is selected."""

    changed = Signal()  # the filters, or which filter or stage is selected
    restored = Signal()  # after `changed`, unless that was a new edit
    edited = Signal()  # after `changed`, unless that came of opening a file
    replaced = Signal()  # by another project
    units_changed = Signal()
    file_changed = Signal()  # the path, or whether there are unsaved edits

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project((starting_entry(),))
        self.path: Path | None = None
        self.recovered_from: Path | None = None  # the project that this work was part of, until it is saved
        self._pushing = self._taking_in = self._media_modified = False
        self._stage_drafts: dict[Spec, Draft] = {}  # what changes of method have set aside; it is not saved
        self.history = QUndoStack(self)
        self.history.cleanChanged.connect(self.file_changed)

    @property
    def whole(self) -> Spec:
        return self.project.entry.draft.spec

    @property
    def stage(self) -> StagePath:
        return self.project.stage

    @property
    def spec(self) -> Spec:
        return stages.spec_at(self.whole, self.stage)

    @property
    def draft(self) -> Draft:
        return self._selected_draft(self.project)

    @property
    def known_as(self) -> Path | None:
        """The file that gives the project its name."""
        return self.path or self.recovered_from

    @property
    def is_modified(self) -> bool:
        return self._media_modified or not self.history.isClean()

    @property
    def is_untouched(self) -> bool:
        is_new = self.path is None and self.history.count() == 0 and self.history.isClean()
        return is_new and self.project.entries == (starting_entry(self.whole.fs),)

    def note_media(self, *, modified: bool) -> None:
        """The signal and the image are saved with the project, but have no undo history."""
        if modified or self._media_modified:
            self._media_modified = modified
            self.file_changed.emit()

    def edit(self, text: str, change: Callable[[Draft], Draft], gesture: object = None) -> None:
        """Change the selected filter or stage as one undo step.

        Edits with the same `gesture`, such as the keystrokes in one field, replace one another: each is
        applied to the state before the first.
        """
        base = self._before(gesture)
        self._push(text, self._with_selected(base, change(self._selected_draft(base))), gesture)

    def edit_spec(self, text: str, change: Callable[[Spec], Spec], gesture: object = None) -> None:
        self.edit(text, lambda draft: draft.with_spec(change(draft.spec)), gesture)

    def edit_whole(
        self,
        text: str,
        change: Callable[[Draft], Draft],
        gesture: object = None,
        *,
        then_select: StagePath | None = None,
    ) -> None:
        changed = self.project.with_entry(draft=change(self._before(gesture).entry.draft))
        stage = self.stage if then_select is None else then_select
        self._push(text, dataclasses.replace(changed, stage=stage), gesture)

    def move_into(self, source: int, target: int, joined: Spec) -> None:
        """One filter leaves the list, and another becomes the chain of both."""
        entries = list(self.project.entries)
        entries[target] = dataclasses.replace(entries[target], draft=Draft(joined))
        del entries[source]
        active, last = target - 1 if source < target else target, (len(joined.stages) - 1,)
        self._push(
            "move filter into chain",
            dataclasses.replace(self.project, entries=tuple(entries), active=active, stage=last),
        )

    def add(self, entry: Entry) -> None:
        entries = (*self.project.entries, dataclasses.replace(entry, name=self._unused_name(entry.name)))
        self._push(
            "add filter",
            dataclasses.replace(self.project, entries=entries, active=len(entries) - 1, stage=()),
        )

    def take_in(self, entry: Entry) -> None:
        """Add a filter from outside. If only the starting design is there, it takes that one's place."""
        if self.is_untouched:
            self.replace(dataclasses.replace(self.project, entries=(entry,)), None)
        else:
            self._taking_in = True
            self.add(entry)
            self._taking_in = False

    def start_with(self, entry: Entry) -> None:
        """Add a filter, or put it in the place of a lone starting design, at whatever rate that is."""
        if self.path is None and self.project.entries == (starting_entry(self.whole.fs),):
            self._push("add filter", dataclasses.replace(self.project, entries=(entry,)))
        else:
            self.add(entry)

    def edit_and_add(self, text: str, changed: Draft, added: list[Entry]) -> None:
        """Replace the selected filter or stage and put other filters after it, as one undo step."""
        project = self._with_selected(self.project, changed)
        entries, after = project.entries, project.active + 1
        named = (dataclasses.replace(entry, name=self._unused_name(entry.name)) for entry in added)
        self._push(text, dataclasses.replace(project, entries=(*entries[:after], *named, *entries[after:])))

    def remove(self) -> None:
        entries, active = self.project.entries, self.project.active
        if len(entries) > 1:
            kept = (*entries[:active], *entries[active + 1 :])
            self._push(
                "remove filter",
                dataclasses.replace(self.project, entries=kept, active=min(active, len(kept) - 1), stage=()),
            )

    def rename(self, name: str) -> None:
        self._push("rename filter", self.project.with_entry(name=name.strip() or self.project.entry.name))

    def realize(self, **changes: Any) -> None:
        self._push(
            "change realization",
            self.project.with_entry(realization=self.project.entry.realization.changed(**changes)),
        )

    def overlay(self, index: int, overlaid: bool) -> None:
        changed = dataclasses.replace(self.project, active=index).with_entry(overlaid=overlaid)
        self._push("change overlay", dataclasses.replace(changed, active=self.project.active))

    def select(self, index: int) -> None:
        if index != self.project.active:
            self.restore(dataclasses.replace(self.project, active=index, stage=()))

    def select_stage(self, path: StagePath) -> None:
        if path != self.stage:
            self.restore(dataclasses.replace(self.project, stage=path))

    def set_units(self, **changes: Any) -> None:
        self.project = dataclasses.replace(self.project, **changes)
        self.units_changed.emit()

    def replace(self, project: Project, path: Path | None) -> None:
        self.project, self.path, self._media_modified = project, path, False
        self.recovered_from = None
        self.history.clear()
        self.replaced.emit()
        self.changed.emit()
        self.restored.emit()
        self.units_changed.emit()
        self.file_changed.emit()

    def mark_recovered(self, origin: Path | None) -> None:
        self.recovered_from = origin
        self.history.resetClean()
        self.file_changed.emit()

    def mark_saved(self, path: Path) -> None:
        self.path, self._media_modified = path, False
        self.history.setClean()
        self.file_changed.emit()

    def restore(self, state: Project) -> None:
        stage = stages.nearest_path(state.entry.draft.spec, state.stage)
        self.project = dataclasses.replace(
            self.project, entries=state.entries, active=state.active, stage=stage
        )
        self.changed.emit()
        if not self._taking_in:
            self.edited.emit()
        if not self._pushing:
            self.restored.emit()

    def _before(self, gesture: object) -> Project:
        latest = self.history.command(self.history.index() - 1) if self.history.index() else None
        if gesture is not None and isinstance(latest, _Change) and latest.gesture is gesture:
            return latest.before
        return self.project

    def _selected_draft(self, project: Project) -> Draft:
        if not project.stage:
            return project.entry.draft
        spec = stages.spec_at(project.entry.draft.spec, project.stage)
        return self._stage_drafts.get(spec) or Draft(spec)

    def _with_selected(self, base: Project, draft: Draft) -> Project:
        if base.stage:
            recent = list(self._stage_drafts.items())[-_STAGE_DRAFTS_KEPT:]
            self._stage_drafts = dict(recent) | {draft.spec: draft}
            whole = stages.with_spec_at(base.entry.draft.spec, base.stage, draft.spec)
            draft = dataclasses.replace(base.entry.draft, spec=whole)
        return self.project.with_entry(draft=draft)

    def _push(self, text: str, after: Project, gesture: object = None) -> None:
        if after.entries != self.project.entries:
            self._pushing = True
            self.history.push(_Change(self, text, self.project, after, gesture))
            self._pushing = False

    def _unused_name(self, name: str) -> str:
        taken = {entry.name for entry in self.project.entries}
        stem = name.rstrip("0123456789").rstrip() or name
        return (
            name
            if name not in taken
            else next(n for i in range(2, len(taken) + 3) if (n := f"{stem} {i}") not in taken)
        )
