"""The menu that starts a new filter from the job that it is to do."""

from collections.abc import Callable

from PySide6.QtWidgets import QMenu, QWidget

from filterstudio.engine.design.editing.jobs import JOBS, Job


class JobMenu(QMenu):
    def __init__(self, start: Callable[[Job], None], parent: QWidget) -> None:
        super().__init__("New filter for a &job", parent)
        for job in JOBS.values():
            self.addAction(job.label).triggered.connect(lambda _=False, job=job: start(job))
