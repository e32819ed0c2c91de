"""Users' code as bytes, for another process that cannot import it: from loose files, scripts and notebooks."""

import io
import pickle
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from bnp.hosting.places import is_library
from bnp.plugins.plugin import Plugin

_REGISTRY = threading.Lock()
"""It guards cloudpickle's list of the modules that go by value."""


class CodePickler:
    """It pickles the user's own functions and classes by value, and those of libraries by name."""

    def __init__(self, shared: Iterable[object] = ()) -> None:
        self.shared = list(shared)
        """Objects of which the other process has its own, in the same order. They are not copied."""

    def dumps(self, value: Any) -> bytes:
        import cloudpickle

        places = {id(thing): k for k, thing in enumerate(self.shared)}

        class Pickler(cloudpickle.Pickler):
            def persistent_id(self, thing: object) -> int | None:
                return places.get(id(thing))

            def reducer_override(self, thing: object) -> Any:
                if isinstance(thing, Plugin) and not is_library(getattr(thing.target, "__module__", "")):
                    return Plugin, tuple(getattr(thing, member.name) for member in fields(thing))
                return super().reducer_override(thing)

        file = io.BytesIO()
        with _own_modules_by_value():
            Pickler(file).dump(value)
        return file.getvalue()

    def loads(self, data: bytes) -> Any:
        shared = self.shared

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, place: int) -> object:
                return shared[place]

        return Unpickler(io.BytesIO(data)).load()


@contextmanager
def _own_modules_by_value() -> Iterator[None]:
    import cloudpickle

    with _REGISTRY:
        registered = cloudpickle.list_registry_pickle_by_value()
        loaded = {name: module for name, module in sys.modules.copy().items() if not is_library(name)}
        own = [module for name, module in loaded.items() if name not in registered and module.__name__ == name]
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            for module in own:
                cloudpickle.unregister_pickle_by_value(module)
