"""Workers on threads, which start at once and can be made to fail. They get the same bytes as processes do."""

import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

from bnp.parallel import serving
from bnp.parallel.pool import Pool, Worker
from bnp.runtime.source import loaded_digest

EAGER = {"parallel.start_seconds": 60, "parallel.idle_seconds": 0}
"""The coordinator leaves even a small tree to the workers, and those that are idle scout at once."""
IMPATIENT = EAGER | {"parallel.patience_seconds": 0.02, "parallel.patience_factor": 0, "parallel.most_failures": 1000}


class ThreadWorker(Worker):
    def __init__(self, name, number, failures, mishap):
        super().__init__(name, number, failures)
        self._thread = ThreadPoolExecutor(1)
        self._mishap = mishap

    def call(self, message):
        return self._thread.submit(self._serve, message)

    def _serve(self, message):
        answer = serving.serve(self.name, loaded_digest(), message)
        self._mishap()
        return answer

    def signal(self, signal, task):
        serving.hear(self.name, signal, task)

    def close(self):
        self._thread.submit(serving.end, self.name)
        self._thread.shutdown(wait=False)


class ThreadPool(Pool):
    """It stands in for `LocalPool`."""

    def __init__(self, run, built_in):
        super().__init__(run)

    def mishap(self):
        pass

    def start(self):
        self.workers += [ThreadWorker(*self.new_name(), 0, self.mishap) for _ in range(self.run.options.processes)]

    def successor(self, lost):
        return ThreadWorker(*self.new_name(), lost.failures + 1, self.mishap)


class UnreliablePool(ThreadPool):
    """Now and then an answer is lost, or comes so late that its node has gone to another worker."""

    rng = Random(0)

    def mishap(self):
        luck = self.rng.random()
        if luck < 0.05:
            raise OSError("the line went dead")
        if luck < 0.15:
            time.sleep(0.15)

    def warn_once(self, message):
        assert "the line went dead" in message, message
