"""A job holds all that one run needs, so that any machine with bnp can do it."""

import hashlib
import json
import os
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from bnp.experiments.design.cases import Case
from bnp.experiments.design.configuration import Configuration
from bnp.experiments.design.record import Record


@dataclass(frozen=True)
class Job:
    case: Case
    configuration: Configuration
    seed: int = 0
    warm: bool = False
    """Whether the plan of another case may start it."""
    start: Record | None = field(default=None, compare=False)
    folder: str = field(default_factory=os.getcwd, compare=False)
    checkpoints: str | None = field(default=None, compare=False)
    """The folder for its checkpoint."""
    shuffles: bool = False
    """Whether its seed also shuffles the instance."""

    @cached_property
    def key(self) -> str:
        """Changes with anything that the user can set and that bears on the run."""
        parts = [self.case.name, self.case.digest, self.case.parameters.to_dict(), self.seed, self.warm]
        parts += ["shuffled"] * self.shuffles
        return hashlib.sha256(json.dumps([*parts, *self.configuration.identity]).encode()).hexdigest()[:24]

    @property
    def search_key(self) -> str:
        """As `key`, but the same under any time limit."""
        return replace(self, configuration=replace(self.configuration, time_limit=0)).key

    @property
    def label(self) -> str:
        return f"{self.case.label}, {self.configuration.name}" + (f", seed {self.seed}" if self.seed else "")

    def record(self, status: str, **measured: Any) -> Record:
        return Record(
            key=self.key,
            instance=self.case.name,
            instance_digest=self.case.digest,
            parameters=self.case.parameters.to_dict(),
            configuration=self.configuration.name,
            flags=list(self.configuration.words),
            seed=self.seed if self.configuration.seed is None else self.configuration.seed,
            time_limit=self.configuration.time_limit,
            status=status,
            shuffled=self.shuffles,
            started_from=self.start.key if self.start else None,
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
            **measured,
        )


Runs = list[tuple[Job, Record]]
"""An experiment's jobs, in their order, each with what came of it."""
