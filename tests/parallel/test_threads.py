import os
import threading
import time

import pytest

from mineplan_gui.errors import Cancelled
from mineplan_gui.parallel import threads
from mineplan_gui.parallel.threads import Budget, ThreadPool, usable_cores
from mineplan_gui.parallel.workers import side_by_side
from mineplan_gui.progress import Progress


@pytest.mark.parametrize("cores", [1, 2, 3])
def test_pools_within_pools_keep_to_the_budget_and_give_it_back(cores, monkeypatch):
    monkeypatch.setattr(threads, "BUDGET", Budget(cores))
    working, most = [], []

    def work(depth):
        if depth:
            with ThreadPool() as pool:
                return sum(pool.map(work, [depth - 1] * 3))
        working.append(1)
        most.append(len(working))
        time.sleep(0.002)
        working.pop()
        return 1

    assert work(3) == 27
    assert max(most) <= cores
    together = threading.Barrier(cores, timeout=20)
    with ThreadPool() as pool:
        assert sorted(pool.map(lambda _: together.wait(), range(cores))) == list(range(cores))


def test_a_pool_does_not_wait_for_one_that_has_all_the_cores(monkeypatch):
    monkeypatch.setattr(threads, "BUDGET", Budget(2))
    done = threading.Event()
    with ThreadPool() as sweep:
        held = [sweep.submit(done.wait, 20) for _ in range(2)]
        with ThreadPool() as run:
            assert list(run.map(abs, [-1, -2, -3])) == [1, 2, 3]
        done.set()
        assert all(each.result() for each in held)


def test_leaving_a_pool_drops_the_tasks_not_begun_and_errors_arrive():
    with ThreadPool(1) as pool:
        with pytest.raises(ZeroDivisionError):
            pool.submit(divmod, 1, 0).result()
        begun = threading.Event()
        first, second = pool.submit(lambda: begun.set() or time.sleep(0.2)), pool.submit(abs, 1)
        begun.wait(20)
    assert (first.done(), first.cancelled(), second.cancelled()) == (True, False, True)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="Linux sets it so")
def test_the_cores_are_those_that_the_process_is_allowed_on():
    allowed = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, [min(allowed)])
        assert usable_cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)


@pytest.mark.parametrize("cores", [1, 2])
def test_tasks_side_by_side_report_on_the_callers_thread_and_stop_together(cores, monkeypatch):
    monkeypatch.setattr(threads, "BUDGET", Budget(cores))
    heard = []
    progress = Progress(lambda *said: heard.append((threading.get_ident(), *said)))

    def finish(own):
        own.report("Working", 1.0)
        time.sleep(0.01)
        return "done"

    def fail(own):
        raise KeyError

    def go_on(own):
        while True:
            own.check()

    assert side_by_side([finish, finish], progress) == ["done", "done"]
    assert heard[-1] == (threading.get_ident(), "Working", 1.0)
    with pytest.raises(KeyError):
        side_by_side([fail, go_on], progress)
    threading.Timer(0.02, progress.cancel).start()
    with pytest.raises(Cancelled):
        side_by_side([go_on, go_on], progress)
