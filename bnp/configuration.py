"""The configuration of a solve: its options, put together from keywords and files, and their record in the result."""

import os
import platform
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cache
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import numpy as np

from bnp import __version__
from bnp.domain.provenance import Provenance, stored
from bnp.errors import InputError, unknown
from bnp.io.settings_format import read_settings
from bnp.params import GROUPS, SETTINGS, Params
from bnp.plugins.plugin import Plugin, default_name
from bnp.runtime.options import Options

KEYWORDS = (*(member.name for member in fields(Options) if member.name not in ("sources", "params")), "settings")
"""Those of a solve, beside the parameters."""
_PLACES = ("tree", "trace", "certificate", "checkpoint", "scheduler")
"""The options of which a result only says whether they were given."""


@dataclass(frozen=True)
class Configuration:
    """The checked options of a solve, with what its result will say of them."""

    options: Options
    plugin_options: dict[str, Any]
    """Those that were given, without the settings."""
    flags: dict[str, Any]

    def provenance(self, has_start: bool) -> Provenance:
        return Provenance(
            settings=self.options.params.by_name(),
            plugin_options=dict(self.plugin_options),
            flags=self.flags | {"start": has_start},
            versions=dict(versions()),
        )


def configure(
    built_in: Sequence[Plugin], *, settings: Any = None, may_load: bool = True, **keywords: Any
) -> Configuration:
    """`plugin_options` wins over `settings`. Either may name settings and options of plug-ins.

    A plug-in's option hides a setting of the same full name. So where a name may be a setting's, the plug-ins are
    loaded here, if they may be. Otherwise they load on the thread that the limits watch, which checks their options.
    """
    options = Options(**keywords, params=Params())
    flags = _flags(options)
    values = read_settings(settings)
    if values and options.method != "bnp":
        raise InputError(f"--settings works only with --method bnp, not with --method {options.method}")
    values |= options.plugin_options
    plugins = options.plugins
    declared: dict[str, Any] = {}
    names_a_group = any(str(name).partition(".")[0] in GROUPS for name in values)
    if values and options.method == "bnp" and (not plugins or (may_load and names_a_group)):
        from bnp.hosting.loading import load

        plugins = load(plugins, built_in)
        declared = option_defaults([*built_in, *plugins])
        for name in values:
            if name not in declared and name not in SETTINGS:
                raise unknown("setting or plug-in option", name, [*declared, *SETTINGS])
    of_search = {name: value for name, value in values.items() if name in SETTINGS and name not in declared}
    of_plugins = {name: stored(value) for name, value in values.items() if name not in of_search}
    params = Params().changed(of_search)
    options = replace(options, plugins=plugins, sources=options.plugins, plugin_options=values, params=params)
    return Configuration(options, of_plugins, flags)


def option_defaults(plugins: Iterable[Plugin]) -> dict[str, Any]:
    """The default of each option of these plug-ins, by its full name."""
    return {f"{plugin.name}.{option}": default for plugin in plugins for option, default in plugin.options.items()}


def _flags(options: Options) -> dict[str, Any]:
    flags = {name: getattr(options, name) for name in KEYWORDS if name not in ("settings", "plugin_options")}
    flags |= {name: flags[name] is not None for name in _PLACES}
    flags["plugins"] = [_name_of(source) for source in options.plugins]
    return {name: stored(value) for name, value in flags.items()}


def _name_of(source: Any) -> str:
    """The name of a plug-in, of a module, or of a file without its folder."""
    if isinstance(source, str | os.PathLike):
        return os.path.basename(source)
    if isinstance(source, ModuleType):
        return source.__name__
    return str(getattr(source, "name", None) or default_name(source))


@cache
def versions() -> dict[str, str]:
    """Those of bnp, Python and the libraries on which a search depends."""
    from bnp.mip.versions import solver_versions

    return {
        "bnp": __version__,
        "python": platform.python_version(),
        **solver_versions(),
        "numpy": np.__version__,
        "numba": _installed_version("numba"),
    }


def _installed_version(package: str) -> str:
    """From the name of the folder beside the package, since a short solve loads neither Numba nor `metadata`."""
    spec = find_spec(package)
    if spec is not None and spec.origin is not None:
        with suppress(OSError):
            beside = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
            folders = [name for name in beside if name.startswith(f"{package}-") and name.endswith(".dist-info")]
            if len(folders) == 1:
                return folders[0].removeprefix(f"{package}-").removesuffix(".dist-info")
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"
