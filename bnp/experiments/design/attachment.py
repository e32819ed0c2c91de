"""Plug-in files, which travel with their job."""

import contextlib
import hashlib
import os
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path

from bnp.errors import unknown
from bnp.io.files import read_bytes


@dataclass(frozen=True)
class Attachment:
    """A plug-in as it was when the experiment began. A package has no `content`: it is installed where it runs."""

    location: str
    content: bytes | None = field(repr=False)
    digest: str

    @classmethod
    def find(cls, plugin: str) -> "Attachment":
        """Read the file or module that `--plugin` names, without running it."""
        if plugin.endswith(".py") or os.sep in plugin:
            return cls._of_file(Path(plugin))
        offered = {point.name: point for point in entry_points(group="bnp.plugins")}
        module = offered[plugin].module if plugin in offered else plugin
        top = module.partition(".")[0]
        spec = None
        if top.isidentifier():
            with contextlib.suppress(ImportError, ValueError):
                spec = find_spec(top)
        if spec is None:
            raise unknown("plug-in file, module or package", plugin, [*offered, *map(str, Path().glob("*.py"))])
        source = Path(spec.origin) if spec.origin and spec.origin.endswith(".py") else None
        if source and plugin == top and plugin not in offered and spec.submodule_search_locations is None:
            return cls._of_file(source)
        digest = hashlib.sha256(plugin.encode() + (source.read_bytes() if source else b""))
        for folder in spec.submodule_search_locations or ():
            for path in sorted(Path(folder).rglob("*.py")):
                digest.update(path.read_bytes())
        return cls(plugin, None, digest.hexdigest()[:16])

    @classmethod
    def _of_file(cls, path: Path) -> "Attachment":
        content = read_bytes(path)
        return cls(str(path.absolute()), content, hashlib.sha256(path.name.encode() + content).hexdigest()[:16])

    def place(self, folder: Path) -> str:
        """What to give `--plugin` here: the original if it is still the same, so that it finds its neighbours."""
        if self.content is None:
            return self.location
        with contextlib.suppress(OSError):
            if Path(self.location).read_bytes() == self.content:
                return self.location
        folder.mkdir(exist_ok=True)
        copy = folder / Path(self.location).name
        copy.write_bytes(self.content)
        return str(copy)
