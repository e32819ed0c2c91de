"""The command line of another solver, with placeholders."""

import hashlib
import re
import shutil
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from bnp.domain.parameters import NAMES
from bnp.errors import InputError, unknown
from bnp.experiments.design.cases import Case

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_KNOWN = ("instance", "seconds", "parameters", "seed", "python", *NAMES)


@dataclass(frozen=True)
class Template:
    words: tuple[str, ...]
    files: tuple[str, ...]
    """The files that the words name, such as the solver's script."""
    digest: str

    @classmethod
    def parse(cls, name: str, words: Sequence[str]) -> "Template":
        for word in words:
            for placeholder in _PLACEHOLDER.findall(word):
                if placeholder not in _KNOWN:
                    raise unknown("placeholder", placeholder, _KNOWN)
            if "{parameters}" in word and word != "{parameters}":
                raise InputError(f"in the command of {name}, {{parameters}} must be a word of its own")
        if not any("{instance}" in word for word in words):
            raise InputError(f"the command of {name} needs the placeholder {{instance}}")
        program = shutil.which(words[0])
        if program is None and words[0] != "{python}":
            raise InputError(f"cannot find the program {words[0]}, which starts the command of {name}")
        files = tuple(filter(_is_file, [program or "", *words[1:]]))
        digest = hashlib.sha256()
        for path in files:
            try:
                with open(path, "rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
            except OSError as error:
                raise InputError(f"cannot read {path}, in the command of {name}: {error.strerror}") from None
        return cls(tuple(words), files, digest.hexdigest()[:16])

    def untold(self, case: Case) -> list[str]:
        """The parameters that the command can learn neither from its words nor from the instance file."""
        used = set(_PLACEHOLDER.findall(" ".join(self.words)))
        changed = [name for name, value in case.changes.items() if value != getattr(case.instance.parameters, name)]
        return [] if "parameters" in used else [name for name in changed if name not in used]

    def fill(self, case: Case, instance: Path, seconds: float, seed: int) -> list[str]:
        values = {"instance": instance, "seconds": f"{seconds:.12g}", "seed": seed, "python": sys.executable}
        values.update({name: "none" if value is None else value for name, value in asdict(case.parameters).items()})
        command = []
        for word in self.words:
            if word == "{parameters}":
                command += [f"{name}={value}" for name, value in case.changes.items()]
            else:
                command.append(_PLACEHOLDER.sub(lambda match: str(values[match[1]]), word))
        return command


def _is_file(word: str) -> bool:
    try:
        return Path(word).is_file()
    except OSError:  # Too long for a path: a program given inline.
        return False
