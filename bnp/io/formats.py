"""Reading and writing instance and result files."""

import os
from pathlib import Path

from bnp.domain.instance import Instance
from bnp.domain.result import Result
from bnp.errors import InputError, shown
from bnp.io.documents import parse, render, within
from bnp.io.files import FilePath, bundled_folder, decode, file_name, read_bytes, write_atomically
from bnp.io.instance_format import instance_from_dict, instance_to_dict
from bnp.io.result_format import result_from_dict, result_to_dict

__all__ = [
    "instance_from_dict",
    "instance_to_dict",
    "locate",
    "read",
    "read_result",
    "result_from_dict",
    "result_to_dict",
    "write",
]


def locate(path: FilePath) -> Path:
    """The file that `read` opens: `path`, or the bundled instance of that name if there is no such file."""
    name = file_name(path)
    if (not os.path.exists(name) or os.path.isdir(name)) and os.path.basename(name) == name:
        bundled = bundled_folder() / f"{name.removesuffix('.json')}.json"
        if os.path.isfile(bundled):
            return bundled
    return Path(name)


def read(path: FilePath) -> Instance:
    """Read an instance file, or a bundled instance by its name, such as ``"district1a"``."""
    data = read_bytes(locate(path))
    with within(os.fspath(path)):
        return instance_from_dict(parse(decode(data)))


def read_result(path: FilePath) -> Result:
    """Read a result file. Whether its plan keeps the rules is for `check` to say."""
    data = read_bytes(path)
    with within(os.fspath(path)):
        return result_from_dict(parse(decode(data)))


def write(subject: Instance | Result, path: FilePath) -> None:
    """Write an instance or a result. The file is replaced in one step, so it is never half written."""
    if not isinstance(subject, Instance | Result):
        raise InputError(f"write needs an Instance or a Result and then a path, not {shown(subject)}")
    document = instance_to_dict(subject) if isinstance(subject, Instance) else result_to_dict(subject)
    write_atomically(path, render(document))
