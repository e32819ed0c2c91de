"""Finding plug-ins: built in, in a file, in a module, or offered by an installed package."""

import importlib
import importlib.util
import inspect
import itertools
import os
import sys
import traceback
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from bnp.errors import InputError, shown, unknown
from bnp.plugins.plugin import METHODS, Plugin, default_name, plugin_of

GROUP = "bnp.plugins"
LOOSE_PREFIX = "bnp_plugin_"
"""The start of the name of a module that is run from its file for one solve."""
_loaded = itertools.count()


def installed() -> dict[str, Any]:
    """The entry points of installed packages. They load only when asked for by name."""
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=GROUP)}


def load(sources: Iterable[Any], built_in: Sequence[Plugin]) -> list[Plugin]:
    """The plug-ins in files, modules, installed packages and objects, less the built-in ones that they only import."""
    found: list[Plugin] = []
    for source in sources:
        target = _import(os.fspath(source)) if isinstance(source, str | os.PathLike) else source
        plugins = _members(target, built_in) if isinstance(target, ModuleType) else _plugins(target)
        if not plugins:
            what = f"{os.fspath(source)} holds" if isinstance(source, str | os.PathLike) else f"{shown(source)} is"
            raise InputError(f"{what} no plug-in: mark a function with one of @{', @'.join(METHODS)}")
        found += [plugin for plugin in plugins if plugin not in found]
    return found


def _import(name: str) -> Any:
    is_file = name.endswith(".py") or os.sep in name
    if is_file and not Path(name).is_file():
        raise InputError(f"the plug-in file {name} does not exist")
    offered = {} if is_file else installed()
    try:
        if is_file:
            return _run_file(Path(name))
        return offered[name].load() if name in offered else importlib.import_module(name)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            files = [path.name for path in Path().glob("*.py")]
            raise unknown("plug-in file, module or package", name, [*offered, *files]) from None
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(Path(name))
        ]
        where = f" at line {lines[-1]}" if lines else ""
        raise InputError(f"the plug-in {name} failed to load{where}: {type(error).__name__}: {error}") from error


def _run_file(path: Path) -> ModuleType:
    module = ModuleType(f"{LOOSE_PREFIX}{next(_loaded)}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    folder = str(path.resolve().parent)
    sys.path.insert(0, folder)
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)
    finally:
        sys.path.remove(folder)
        del sys.modules[module.__name__]
    return module


def _members(module: ModuleType, built_in: Sequence[Plugin]) -> list[Plugin]:
    """Decorated names, and the module's own classes and functions that follow a protocol."""
    found: list[Plugin] = []
    for name, value in vars(module).items():
        own = getattr(value, "__module__", None) == module.__name__ and not name.startswith("_")
        if isinstance(value, Plugin):
            imported = getattr(value.target, "__module__", "") != module.__name__
            if value not in found and not (imported and value in built_in):
                found.append(value)
        elif own and (inspect.isclass(value) or inspect.isfunction(value)):
            found += _plugins(value, Path(module.__file__ or name).stem.replace("_", "-"))
    return found


def _plugins(target: Any, function_name: str | None = None) -> list[Plugin]:
    if isinstance(target, Plugin):
        return [target]
    if inspect.isfunction(target):
        kinds = [kind for kind, method in METHODS.items() if method == target.__name__]
        return [plugin_of(kind, target, function_name) for kind in kinds]
    kinds = [kind for kind, method in METHODS.items() if callable(getattr(target, method, None))]
    try:
        return [plugin_of(kind, target) for kind in kinds]
    except (TypeError, ValueError) as error:
        raise InputError(f"plug-in {default_name(target)}: {error}") from None
