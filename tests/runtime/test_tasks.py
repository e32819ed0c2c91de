"""Tasks end by the clock of counted steps, however long they really take."""

import threading
import time

import pytest

import bnp
from bnp.plugins import heuristic
from bnp.runtime.options import Options
from bnp.runtime.run import Run
from bnp.runtime.tasks import Tasks
from tests.samples import line


def tasks(threads=2):
    return Tasks(Run(line([100], []), Options(threads=threads)))


def taking(work, seconds=0.0):
    def job(limits):
        with limits.counting(lambda: work):
            time.sleep(seconds)
        return work

    return job


@pytest.mark.parametrize(("threads", "seconds"), [(1, 0.0), (2, 0.0), (2, 0.05)])
def test_a_task_ends_when_the_search_has_done_as_much_work(threads, seconds):
    beside = tasks(threads)
    task = beside.start(taking(1.0, seconds))
    beside.run.work = 0.9
    assert not task.ended
    beside.run.work = 1.0
    assert task.ended and task.result() == 1.0 and beside.run.mip_work == 0


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_a_second_task_takes_the_core_of_the_search_until_one_ends(threads):
    beside = tasks(threads)
    long, short = beside.start(taking(2.0)), beside.start(taking(0.5, 0.02))
    assert short.ended and not long.ended and beside.clock == pytest.approx(0.5, abs=0.011)


def test_a_task_that_is_not_needed_is_interrupted():
    beside, interrupted = tasks(), threading.Event()

    def endless(limits):
        with limits.counting(lambda: 1.0), limits.interruptible(interrupted.set):
            interrupted.wait()
        limits.checkpoint()

    beside.start(endless)
    beside.cancel()
    assert interrupted.is_set() and not beside.run.stopped() and not beside.running


def test_a_failure_reaches_whoever_waits():
    with pytest.raises(ZeroDivisionError):
        tasks().start(lambda _: 1 / 0).result()


def test_an_owner_hears_once_of_a_task_that_it_has_not_collected():
    beside = tasks()
    beside.owner = "quick"
    beside.start(taking(0.1)).result()
    beside.owner = "slow"
    beside.start(lambda task: task.spend(1.0))
    assert beside.with_news() == []
    beside.run.work = 2.0
    assert (beside.with_news(), beside.with_news()) == (["slow"], [])


@pytest.mark.long
@pytest.mark.parametrize("threads", [1, 2])
def test_an_endless_search_of_a_plugin_ends_with_the_time_limit(threads):
    steps = []

    def endless(spend):
        while True:
            spend(1e-6)
            steps.append(1)

    @heuristic(priority=100)
    def waiting(node):
        node.start_work(endless).plan()
        yield from ()

    result = bnp.solve(bnp.read("district2a"), plugins=[waiting], threads=threads, time_limit=2)
    assert result.status == "time_limit" and steps


@pytest.mark.parametrize("work", [float("nan"), float("inf"), -1, None])
def test_work_that_no_clock_could_reach_is_refused(work):
    with pytest.raises(bnp.InputError, match="the work to spend"):
        tasks().start(lambda task: task.spend(work)).result()
