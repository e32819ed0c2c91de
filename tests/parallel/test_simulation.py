import pytest

from tests.parallel.recording import record
from tests.parallel.simulation import Script, simulate
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE


@pytest.mark.long
def test_a_simulation_takes_no_less_than_its_work_and_its_longest_chain():
    recording = record(knotty_instance(3, 7), **BRANCHING_ALONE)
    work = sum(task.seconds for task in recording.tasks)
    chain = Script(recording.tasks).longest_chain()
    assert recording.result.status == "optimal" and 0 < chain < work
    for workers in (1, 4, 64):
        outcome = simulate(recording, workers)
        assert outcome.seconds >= recording.alone + max(work / workers, chain) and outcome.speed_up < workers
