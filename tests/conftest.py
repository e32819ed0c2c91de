import os

import pytest
from hypothesis import HealthCheck, settings

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=25, derandomize=True, **_common)
settings.register_profile("soak", max_examples=int(os.environ.get("BNP_SOAK", "1000")), print_blob=True, **_common)
settings.load_profile("soak" if "BNP_SOAK" in os.environ else "quick")


@pytest.fixture(autouse=True)
def _no_ctrl_c_so_far(monkeypatch):
    monkeypatch.setattr("bnp.runtime.supervisor.Interrupts.last", float("-inf"))
