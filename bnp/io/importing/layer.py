"""The layers of a Shapefile, GeoPackage, GeoJSON or KML file, zipped or not, as GDAL reads them."""

import json
import re
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from bnp.errors import InputError, shown
from bnp.io.importing.gis import pyogrio, shapely
from bnp.io.importing.readers import identify
from bnp.io.importing.text import decode, unfenced

MOST_BYTES = 2**32
"""The most that is unpacked from an archive."""
_MAIN = (".shp", ".gpkg", ".geojson", ".kml", ".json")
_PARTS = (".shx", ".prj", ".dbf", ".cpg")
_UNCODED = "ISO-8859-1"
"""It keeps every byte, for a Shapefile whose code page is worked out afterwards."""


class Features(NamedTuple):
    """`columns` hold a value for each of `shapes`."""

    shapes: Any
    columns: dict[str, list[Any]]
    crs: str


class Source(NamedTuple):
    """A layer that is not read yet. `path` is what the user named."""

    path: str
    file: Path
    name: str
    geometry: str
    encoding: str | None

    def may_hold(self, kinds: str) -> bool:
        return re.search(f"{kinds}|Unknown|Collection", self.geometry) is not None

    def titles(self) -> list[str]:
        with warnings.catch_warnings(action="ignore"):
            return list(pyogrio.read_info(self.file, layer=self.name, encoding=self._coding())["fields"])

    def read(self, columns: list[str] | None = None) -> Features:
        """These columns, or all. A GeoPackage keeps one of them apart as the features' key."""
        with warnings.catch_warnings(action="ignore"):  # about types of fields and measures
            about, keys, shapes, values = pyogrio.raw.read(
                self.file, layer=self.name, columns=columns, encoding=self._coding(), force_2d=True, return_fids=True
            )
            key = pyogrio.read_info(self.file, layer=self.name)["fid_column"] if self.file.suffix == ".gpkg" else ""
        table = [[title, *column.tolist()] for title, column in zip(about["fields"], values)]
        if self._coding():
            table = self._decoded(table)
        if key not in ("", "fid"):
            table.insert(0, [key, *keys.tolist()])
        return Features(shapely.from_wkb(shapes, on_invalid="ignore"), {c[0]: c[1:] for c in table}, about["crs"] or "")

    def _coding(self) -> str | None:
        stated = _beside(self.file, ".cpg") and not self.encoding
        return _UNCODED if self.file.suffix.lower() == ".shp" and not stated else None

    def _decoded(self, table: list[list[Any]]) -> list[list[Any]]:
        texts = "\x1f".join(cell.replace("\x1f", " ") for column in table for cell in column if isinstance(cell, str))
        read = iter(decode(texts.encode(_UNCODED), self.path, self.encoding).split("\x1f"))
        return [[next(read) if isinstance(cell, str) else cell for cell in column] for column in table]


@contextmanager
def layers(path: str, encoding: str | None) -> Iterator[list[Source]]:
    """The file's layers that have shapes. They can be read until the block ends."""
    if not Path(path).is_file():
        cause = "is a folder; name the layer in it" if Path(path).is_dir() else "is no plain file"
        raise InputError(f"{path} {cause if Path(path).exists() else 'does not exist'}")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            files = [_readable(file, Path(scratch), path, encoding) for file in _files(path, Path(scratch))]
            with warnings.catch_warnings(action="ignore"):
                found = [(file, name, kind) for file in files for name, kind in pyogrio.list_layers(file) if kind]
            yield [Source(path, *layer, encoding) for layer in found]
        except UnicodeError:
            raise InputError(f"{path} is not in the encoding that it states; give --encoding") from None
        except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            cause = re.sub(rf"{re.escape(scratch)}/\w+/|[;.] It might help.*", "", str(error))
            raise InputError(f"{path} cannot be read as a layer: {cause}") from None


def simple_parts(shapes: Any) -> tuple[Any, Any]:
    """The points, lines and polygons that the shapes are made of, and the index of each one's shape."""
    owner = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) > 3).any():
        shapes, whole = shapely.get_parts(shapes, return_index=True)
        owner = owner[whole]
    return shapes, owner


def _beside(file: Path, suffix: str) -> bool:
    return file.with_suffix(suffix).exists() or file.with_suffix(suffix.upper()).exists()


def _format(file: Path) -> str:
    with file.open("rb") as stream:
        return identify(stream.read(2**24)).name


def _files(path: str, scratch: Path) -> list[Path]:
    """The file itself, or the layers in a zip archive, unpacked."""
    file = Path(path)
    if file.suffix.lower() in _PARTS:
        raise InputError(f"{path} is a side file of a Shapefile; name the .shp file")
    if file.suffix.lower() != ".zip" and _format(file) != "zip":
        return [file.absolute()]
    with zipfile.ZipFile(file) as archive:
        members = [(PurePosixPath(m.filename.replace("\\", "/")), m) for m in archive.infolist()]
        members = [(n, m) for n, m in members if n.suffix.lower() in _MAIN + _PARTS and not n.name.startswith(".")]
        if any(name.suffix.lower() in _MAIN[:-1] for name, _ in members):
            members = [(name, member) for name, member in members if name.suffix.lower() != ".json"]
        if sum(member.file_size for _, member in members) > MOST_BYTES:
            raise InputError(f"{path} unpacks to more than 4 GB; unzip it and name the layer")
        files = [Path(archive.extract(member, scratch / "unzipped")) for _, member in members]
    if not (files := [file for file in files if file.suffix.lower() in _MAIN]):
        raise InputError(f"{path} is a zip archive with no Shapefile, GeoPackage, GeoJSON or KML file in it; unzip it")
    return files


def _readable(file: Path, scratch: Path, path: str, encoding: str | None) -> Path:
    """The file, if it is of a format that holds its own data. GDAL opens others that point elsewhere."""
    kind = _format(file)
    if kind == "Shapefile" and not _beside(file, ".shx"):
        raise InputError(f"{path}: {file.stem}.shx is missing; keep a Shapefile's .shp, .shx, .dbf and .prj together")
    if kind == "Shapefile" or (kind == "GeoPackage" and file.suffix.lower() == ".gpkg"):
        return file
    if kind not in ("GeoJSON", "KML"):
        raise InputError(f"{path} is not a Shapefile, GeoPackage, GeoJSON or KML file")
    text = decode(file.read_bytes(), path, encoding).lstrip()
    if re.search(r'"crs"\s*:\s*\{[^}]*"(href|url|link)"', text, re.IGNORECASE):
        raise InputError(f"{path} gives its coordinate system as a link; remove its 'crs' and name the system by flag")
    if kind == "GeoJSON":
        _check_features(unfenced(text), path)
    copy = Path(tempfile.mkdtemp(dir=scratch)) / f"{file.stem}.{kind.lower()}"  # GDAL reads UTF-8 only
    copy.write_text(re.sub(r"^<\?xml[^>]*>", "", text) if kind == "KML" else unfenced(text), encoding="utf-8")
    return copy


def _check_features(text: str, path: str) -> None:
    """GDAL drops a feature of a misspelt type without a word. Other faults are left for it to name."""
    kinds = []
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        kinds = [feature and feature.get("type") for feature in json.loads(text)["features"]]
    for number, kind in enumerate(kinds, 1):
        if kind != "Feature":
            raise InputError(f"{path}: the type of feature {number} is {shown(kind)}, and must be 'Feature'")
