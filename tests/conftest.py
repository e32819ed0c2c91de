import os
import signal
import time

import pytest
from hypothesis import HealthCheck, settings

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=25, derandomize=True, **_common)
settings.register_profile("soak", max_examples=int(os.environ.get("BNP_SOAK", "1000")), print_blob=True, **_common)
settings.load_profile("soak" if "BNP_SOAK" in os.environ else "quick")


def pytest_collection_modifyitems(items):
    for item in items if "BNP_SOAK" in os.environ else ():
        item.add_marker(pytest.mark.timeout(0))


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_is_heard():
    """A script's `&` starts a process with SIGINT ignored, and the processes that it starts would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True)
def _no_ctrl_c_so_far(monkeypatch):
    monkeypatch.setattr("bnp.runtime.supervisor.Interrupts.last", float("-inf"))


@pytest.fixture
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    return wait
