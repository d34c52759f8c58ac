import gc
import threading
import weakref

import pytest

from filterstudio import FilterStudioError
from filterstudio.controller.work.worker import UnexpectedError, Worker


@pytest.fixture
def worker(qtbot):
    worker = Worker()
    yield worker
    worker.cancel()
    worker.join(5)


def test_a_job_runs_off_the_gui_thread(qtbot, worker):
    with qtbot.waitSignal(worker.finished) as finished:
        worker.submit(lambda _: threading.current_thread())
    assert finished.args[0] is not threading.main_thread()
    assert not worker.busy


def test_the_newest_request_wins_and_those_between_never_run(qtbot, worker):
    started, release, ran, heard = threading.Event(), threading.Event(), [], []
    worker.finished.connect(heard.append)
    worker.submit(lambda _: started.set() or release.wait(5))
    assert started.wait(5)
    for number in range(5):
        worker.submit(lambda _, number=number: ran.append(number) or number)
    release.set()
    qtbot.waitUntil(lambda: not worker.busy)
    assert ran == heard == [4]


def test_a_result_already_on_its_way_is_dropped_by_a_cancel(qtbot, worker):
    worker.submit(lambda _: 1)
    worker.join(5)
    with qtbot.assertNotEmitted(worker.finished, wait=20):
        worker.cancel()


def test_long_work_reports_progress_and_stops_when_cancelled(qtbot, worker):
    stopped = threading.Event()

    def endless(progress):
        try:
            while not stopped.wait(0.005):
                progress.step("Working", 0.5)
        finally:
            stopped.set()

    with qtbot.waitSignal(worker.progressed) as progressed:
        worker.submit(endless)
    worker.cancel()
    assert progressed.args == [0.5, "Working"]
    assert stopped.wait(5)


@pytest.mark.parametrize(
    ("raised", "kind"), [(FilterStudioError("no"), FilterStudioError), (KeyError(), UnexpectedError)]
)
def test_errors_arrive_and_the_worker_goes_on(qtbot, worker, raised, kind):
    def fail(_):
        raise raised

    with qtbot.waitSignal(worker.failed) as failed:
        worker.submit(fail)
    assert type(failed.args[0]) is kind
    with qtbot.waitSignal(worker.finished):
        worker.submit(lambda _: 1)


def test_a_thread_serves_job_after_job_and_keeps_none_of_them_alive(qtbot):
    threads, workers = set(), weakref.WeakSet()
    for _ in range(5):
        workers.add(worker := Worker())
        worker.submit(lambda _: threads.add(threading.current_thread()))
        worker.join(5)
        qtbot.waitUntil(lambda worker=worker: not worker.busy)
    del worker
    gc.collect()
    assert len(threads) == 1 and not workers
