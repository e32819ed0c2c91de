"""Files as bytes: bounded reads, atomic writes, and outputs checked before the work."""

import codecs
import itertools
import os
import re
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from bnp.errors import InputError, shown

FilePath = str | os.PathLike[str]

MOST_BYTES = 512 * 2**20
"""The largest file that is read."""


def bundled_folder() -> Path:
    """The folder of the benchmark instances, in an installed package or in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / "instances" if (package / "instances").is_dir() else package.parent / "instances"


def file_name(path: object) -> str:
    """A path as text; InputError if it cannot name a file."""
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"{shown(path)} is not a file name")
    return name


def read_bytes(path: FilePath) -> bytes:
    name = file_name(path)
    try:
        with open(name, "rb") as file:
            if os.fstat(file.fileno()).st_size <= MOST_BYTES:
                data = bytearray()
                while len(data) <= MOST_BYTES:  # a pipe states no size
                    if not (chunk := file.read(2**20)):
                        return bytes(data)
                    data += chunk
    except OSError as error:
        raise InputError(f"cannot read {name}: {_cause(error)}") from None
    raise InputError(f"{name} is larger than the limit of {MOST_BYTES // 2**20} MB")


def decode(data: bytes) -> str:
    """The text of a JSON file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:  # JSON starts with ASCII, so its zero bytes give a wide encoding away
        zeros = "".join("x" if byte else "0" for byte in data[:4])
        wide = {"000x": "utf-32-be", "x000": "utf-32-le", "0x0x": "utf-16-be", "x0x0": "utf-16-le"}
        encoding = wide.get(zeros, "utf-8")
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not {encoding.upper()} text (byte 0x{data[error.start]:02x}); save the file as UTF-8"
        ) from None


def is_stream(path: FilePath) -> bool:
    """Whether a path is a device, a pipe or an open descriptor, which can be written to but not replaced."""
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return False
    descriptor = os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/"))
    return descriptor or not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def same_file(first: FilePath, second: FilePath) -> bool:
    """Whether two paths name one file, through any link, and whether or not it exists yet."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def check_output(path: FilePath, inputs: Iterable[FilePath | None] = ()) -> None:
    """Raise InputError unless `path` can be written and is none of the `inputs`. It leaves no trace."""
    name = file_name(path)
    for source in inputs:
        if source and same_file(name, file_name(source)):
            raise InputError(f"the output {name} would overwrite the input {os.fspath(source)}; choose another name")
    if os.path.isdir(name) or name.endswith(("/", os.sep)):
        raise InputError(f"cannot write {name}: it is a folder")
    if os.path.exists(name) and not os.access(name, os.W_OK):
        raise InputError(f"cannot write {name}: it is read-only")
    if is_stream(name):
        return
    target = os.path.realpath(name)
    if not os.path.isdir(os.path.dirname(target)):
        raise InputError(f"cannot write {name}: the folder {os.path.dirname(target)} does not exist")
    try:
        with suppress(FileNotFoundError):
            os.stat(target)  # finds a name that is too long
        probe = _beside(target)
        open(probe, "xb").close()
        os.unlink(probe)
    except OSError as error:
        raise InputError(f"cannot write {name}: {_cause(error)}") from None


def make_folder(path: FilePath) -> Path:
    """A folder for output, which may exist already."""
    folder = Path(file_name(path))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else system_message(error)
        raise InputError(f"cannot make the folder {folder}: {cause}") from None
    return folder


def safe_stem(name: str) -> str:
    """A user's text as a part of a file's name."""
    return re.sub(r"[^\w-]+", "-", name)[:80].strip("-")


def free_path(stem: str, suffix: str) -> str:
    """A path that names nothing yet. The stem gets a number if it needs one."""
    names = (f"{stem}{f'-{k}' * (k > 1)}{suffix}" for k in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def write_atomically(path: FilePath, data: str | bytes) -> None:
    """Write a file so that it is at every moment either the old one or the whole new one. Text becomes UTF-8."""
    with replacing(path) as file:
        file.write(data.encode(errors="backslashreplace") if isinstance(data, str) else data)


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A draft that takes the file's place once it is whole. A stream is written to as it is."""
    name = file_name(path)
    try:
        with open(name, "ab") if is_stream(name) else _draft(os.path.realpath(name)) as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot write {name}: {_cause(error)}") from None


def remove_drafts(path: FilePath) -> None:
    """Remove the drafts of this file that killed processes have left."""
    folder, start = os.path.split(_draft_prefix(os.path.realpath(path)))
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(start) and name.endswith(".tmp"):
                os.unlink(os.path.join(folder, name))


@contextmanager
def _draft(target: str) -> Iterator[BinaryIO]:
    draft = _beside(target)
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise


def _beside(target: str) -> str:
    return f"{_draft_prefix(target)}{os.urandom(6).hex()}.tmp"


def _draft_prefix(target: str) -> str:
    folder, name = os.path.split(target)
    return os.path.join(folder, f".bnp-{zlib.crc32(os.fsencode(name)):08x}-")


def system_message(error: OSError) -> str:
    """The system's words for an error, as they stand inside a message."""
    return (error.strerror or str(error)).lower()


def _cause(error: OSError) -> str:
    return "it is a folder" if isinstance(error, IsADirectoryError) else system_message(error)
