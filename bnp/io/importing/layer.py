"""The lines of a Shapefile, GeoPackage or GeoJSON file, zipped or not."""

import re
import tempfile
import warnings
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from bnp.errors import InputError, unknown, warn
from bnp.io.importing.gis import DEGREES, crs_of, pyogrio, shapely
from bnp.io.importing.options import Options
from bnp.io.importing.text import decode, listed

MOST_BYTES = 2**32
"""The most that is unpacked from an archive."""
_MAIN = (".shp", ".gpkg", ".geojson", ".json")
_PARTS = (".shx", ".prj")


class Layer(NamedTuple):
    lines: Any
    crs: Any
    name: str


class _Source(NamedTuple):
    file: Path
    name: str
    geometry: str


def read_layer(path: str, options: Options, notes: list[str]) -> Layer:
    if not Path(path).is_file():
        raise InputError(
            f"{path} is a folder; name the road layer in it" if Path(path).is_dir() else f"{path} does not exist"
        )
    with tempfile.TemporaryDirectory() as scratch:
        try:
            files = [_readable(file, Path(scratch), path, options) for file in _files(path, Path(scratch))]
            with warnings.catch_warnings(action="ignore"):  # about fields and measures, which are not used
                sources = [
                    _Source(file, name, kind) for file in files for name, kind in pyogrio.list_layers(file) if kind
                ]
                source = _chosen(sources, path, options.layer)
                about, _, shapes, _ = pyogrio.raw.read(source.file, layer=source.name, columns=[], force_2d=True)
        except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{path} cannot be read as a road layer: {error}") from None
    parts, owner = shapely.from_wkb(shapes, on_invalid="ignore"), np.arange(len(shapes))
    while (shapely.get_type_id(parts) > 3).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        owner = owner[whole]
    usable = (shapely.get_type_id(parts) == 1) & (shapely.length(parts) > 0) & np.isfinite(shapely.length(parts))
    lines = parts[usable]
    if not len(lines):
        raise InputError(f"{path}: the layer {source.name!r} has no lines; roads must be lines, not points or polygons")
    if unused := len(shapes) - len(set(owner[usable])):
        notes.append(f"{path}: left out {unused} of {len(shapes)} features, which are empty, damaged or not lines")
    in_degrees = (np.abs(shapely.total_bounds(lines)) <= 360).all()
    crs = crs_of(options.roads_crs or about["crs"] or DEGREES, "--roads-crs")
    if crs.is_geographic and not in_degrees:
        raise InputError(f"{path}: the coordinates are not degrees; name their system, as in --roads-crs EPSG:32629")
    if not (options.roads_crs or about["crs"]):
        warn(f"{path} states no coordinate system, and was read as longitude and latitude; if wrong, give --roads-crs")
    return Layer(lines, crs, source.name)


def _files(path: str, scratch: Path) -> list[Path]:
    """The file itself, or the layers in a zip archive, unpacked."""
    file = Path(path)
    if file.suffix.lower() in (*_PARTS, ".dbf"):
        raise InputError(f"{path} is a side file of a Shapefile; name the .shp file")
    if file.suffix.lower() != ".zip":
        return [file.absolute()]
    with zipfile.ZipFile(file) as archive:
        members = [(PurePosixPath(m.filename.replace("\\", "/")), m) for m in archive.infolist()]
        members = [(n, m) for n, m in members if n.suffix.lower() in _MAIN + _PARTS and not n.name.startswith(".")]
        if any(name.suffix.lower() in _MAIN[:3] for name, _ in members):
            members = [(name, member) for name, member in members if name.suffix.lower() != ".json"]
        if sum(member.file_size for _, member in members) > MOST_BYTES:
            raise InputError(f"{path} unpacks to more than 4 GB; unzip it and name the road layer")
        files = [Path(archive.extract(member, scratch / "unzipped")) for _, member in members]
    return [file for file in files if file.suffix.lower() in _MAIN]


def _readable(file: Path, scratch: Path, path: str, options: Options) -> Path:
    """The file, if it is of a format that holds its own data. GDAL opens others that point elsewhere."""
    with file.open("rb") as stream:
        head = stream.read(16)
    if head.startswith(b"\x00\x00\x27\x0a"):
        if not any(file.with_suffix(suffix).exists() for suffix in (".shx", ".SHX")):
            raise InputError(f"{path}: {file.stem}.shx is missing; keep a Shapefile's .shp, .shx and .prj together")
        return file
    if head.startswith(b"SQLite format 3") and file.suffix.lower() == ".gpkg":
        return file
    text = decode(file.read_bytes(), path, options.encoding or "latin-1").lstrip()
    if not (text.startswith("{") and re.search(r'"type"\s*:\s*"(Feature|\w*LineString)', text)):
        raise InputError(f"{path} is not a Shapefile, GeoPackage or GeoJSON file")
    if re.search(r'"crs"\s*:\s*\{[^}]*"(href|url|link)"', text, re.IGNORECASE):
        raise InputError(f"{path} gives its coordinate system as a link; remove its 'crs' and give --roads-crs")
    copy = Path(tempfile.mkdtemp(dir=scratch)) / f"{file.stem}.geojson"  # GDAL reads UTF-8 only
    copy.write_text(text, encoding="utf-8")
    return copy


def _chosen(sources: list[_Source], path: str, name: str | None) -> _Source:
    if name is not None:
        if not (named := [source for source in sources if name in (source.name, source.file.name)]):
            raise InputError(f"{path}: {unknown('layer', name, (source.name for source in sources))}")
        sources = named
    lines = [source for source in sources if re.search("Line|Curve|Unknown|Collection", source.geometry)]
    if not lines:
        raise InputError(f"{path} has no layer of lines; roads must be lines, not points or polygons")
    if len(lines) > 1:
        raise InputError(f"{path} has the line layers {listed(repr(s.name) for s in lines)}; choose one with --layer")
    return lines[0]
