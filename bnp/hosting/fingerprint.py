"""A digest of a user's code, with all of the user's code that it reaches."""

import dis
import hashlib
import inspect
import numbers
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from bnp.hosting.loading import LOOSE_PREFIX
from bnp.hosting.places import is_library, is_ours
from bnp.plugins.plugin import Plugin

_CONSTRUCTORS = ("__init__", "__post_init__")


class Fingerprint:
    """It covers the files of the code, and the constants that functions and objects were made with.

    Code that was imported may be older than its file, so that counts by its bytecode too. Lists, sets, mappings and
    arrays may be a plug-in's state, and so count only `with_data`.
    """

    def __init__(self, target: Any, with_data: bool = False) -> None:
        self.may_have_state = False
        """Whether the code reaches an object, a container or a variable in which it could remember something."""
        self._with_data = with_data
        self._package = str(getattr(target, "__module__", "")).partition(".")[0]
        self._hash = hashlib.sha256()
        self._seen: dict[int, object] = {}
        self._files: set[str] = set()
        self._add(target)
        self.digest = self._hash.hexdigest()[:32]

    def _note(self, *facts: object) -> None:
        self._hash.update(repr(facts).encode(errors="backslashreplace"))

    def _is_users(self, module: object) -> bool:
        """The package of the target itself counts even if it is installed."""
        name = module if isinstance(module, str) else ""
        return not is_ours(name) and (name.partition(".")[0] == self._package or not is_library(name))

    def _add(self, value: Any) -> None:
        if value is None or isinstance(value, numbers.Number | str | bytes | np.bool_):
            self._note(value)
        elif isinstance(value, frozenset):
            self._note(*sorted(Fingerprint(item, self._with_data).digest for item in value))
        elif isinstance(value, tuple):
            self._add_all(*value)
        elif id(value) not in self._seen:
            self._seen[id(value)] = value
            self._add_once(value)

    def _add_all(self, *values: Any) -> None:
        self._note(len(values))
        for value in values:
            self._add(value)

    def _add_once(self, value: Any) -> None:
        match value:
            case Plugin():
                self._add(value.target)
            case partial():
                self._add_all(value.func, value.args, *value.keywords.items())
            case MethodType():
                self._add_all(value.__func__, value.__self__)
            case property():
                self._add(value.fget)
            case CodeType():
                self._add_all(value.co_code, value.co_names, value.co_consts)
            case ModuleType():
                if self._is_users(value.__name__):
                    self._add_file(vars(value))
            case type() if self._is_users(value.__module__):
                self._add_class(value)
            case FunctionType() if self._is_users(value.__module__):
                self._add_function(value)
            case type() | FunctionType():
                self._note(value.__qualname__)
            case list() | set() | Mapping() | np.ndarray():
                self._add_container(value)
            case _ if self._is_users(type(value).__module__):
                self._add_object(value)
            case _:
                self._add_foreign(value)

    def _add_file(self, module: Mapping[str, Any]) -> bool:
        """Whether the module has a file that counts. A script's does not, as it also holds the solve's limits."""
        file = module.get("__file__")
        if module.get("__name__") == "__main__" or not isinstance(file, str):
            return False
        if file not in self._files:
            self._files.add(file)
            with suppress(OSError):
                self._hash.update(Path(file).read_bytes())
        return True

    def _add_function(self, function: FunctionType) -> None:
        code = function.__code__
        has_file = self._add_file(function.__globals__)
        if not str(function.__module__).startswith(LOOSE_PREFIX):
            self._add(code)
        self._add_all(function.__defaults__, *(function.__kwdefaults__ or {}).items())

        outside = {name: function.__globals__.get(name) for name in _names(code, "LOAD_GLOBAL", "STORE_GLOBAL")}
        if has_file and not self._with_data:  # the file says how its constants come about
            outside = {name: None if isinstance(v, numbers.Number | str) else v for name, v in outside.items()}
        for name, cell in zip(code.co_freevars, function.__closure__ or ()):
            with suppress(ValueError):  # it has no value yet
                outside[name] = cell.cell_contents
        assigned = set(_names(code, "STORE_GLOBAL", "STORE_DEREF")) & set(outside)
        self.may_have_state |= bool(assigned) or any(_names(code, "STORE_ATTR"))
        self._add_all(*(value for name, value in outside.items() if name not in assigned))

    def _add_class(self, kind: type) -> None:
        self.may_have_state = True
        assigned = _assigned_attributes(kind)
        for base in kind.__mro__:
            if self._is_users(base.__module__):
                self._add_file(getattr(sys.modules.get(base.__module__), "__dict__", {}))
                own = {name: value for name, value in vars(base).items() if name not in assigned}
                self._add_all(*(value for name, value in own.items() if not name.startswith("__") or callable(value)))

    def _add_object(self, thing: Any) -> None:
        """Its class, and the attributes that its constructor was given."""
        kind = type(thing)
        self._add(kind)
        given = set(getattr(getattr(kind.__init__, "__code__", None), "co_varnames", ())) - _assigned_attributes(kind)
        attributes = getattr(thing, "__dict__", {})
        self._add_all(*(value for name, value in attributes.items() if self._with_data or name.lstrip("_") in given))

    def _add_container(self, container: Any) -> None:
        self.may_have_state = True
        if not self._with_data:
            return
        if isinstance(container, np.ndarray):
            self._add(tuple(container.ravel()) if container.dtype.hasobject else container.tobytes())
        elif isinstance(container, list):
            self._add_all(*container)
        else:
            pairs = container.items() if isinstance(container, Mapping) else container
            self._note(*sorted(map(self._digest_of, pairs)))

    def _digest_of(self, value: Any) -> str:
        outer = self._hash
        self._hash = hashlib.sha256()
        self._add(value)
        self._hash, inner = outer, self._hash
        return inner.hexdigest()

    def _add_foreign(self, thing: Any) -> None:
        """A library's object counts by the function that it wraps, or by its values if it is a table."""
        if (wrapped := inspect.getattr_static(thing, "__wrapped__", None)) is not None:
            self._add(getattr(thing, "__wrapped__", wrapped))
        elif isinstance(function := getattr(thing, "func", None), FunctionType):
            self._add(function)
        elif hasattr(type(thing), "__array__"):
            self._add_container(np.asarray(thing))


def _names(code: CodeType, *operations: str) -> Iterator[str]:
    """The names to which the code, or a function that it defines, applies one of these operations."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant, *operations)


def _assigned_attributes(kind: type) -> set[str]:
    """The attributes that methods other than the constructor assign."""
    members = (item for base in kind.__mro__ for item in vars(base).items())
    methods = [value for name, value in members if isinstance(value, FunctionType) and name not in _CONSTRUCTORS]
    return {name for method in methods for name in _names(method.__code__, "STORE_ATTR")}
