import numpy as np
import pytest

from tests.io.importing.drawing import PLACES, UTM, placed


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and gives its path."""

    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Writes sheets of rows to an xlsx file. A tuple is a value with its number format."""

    def save(**sheets):
        import openpyxl

        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for i, row in enumerate(rows, 1):
                for j, value in enumerate(row, 1):
                    value, form = value if isinstance(value, tuple) else (value, "General")
                    sheet.cell(i, j, value).number_format = form
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


@pytest.fixture
def layer(tmp_path):
    pyogrio, shapely = map(pytest.importorskip, ("pyogrio", "shapely"))

    def save(lines, file="roads.gpkg", crs=UTM, name=None, **columns):
        shapes = [shapely.LineString(placed(line, crs)) for line in lines]
        shapes = [shapely.MultiLineString(shapes[:1]), *shapes[1:], None]
        fields = [np.array([*cells, None], object) for cells in columns.values()], list(columns)
        pyogrio.raw.write(
            tmp_path / file, shapely.to_wkb(shapes), *fields, layer=name, crs=crs, geometry_type="Unknown"
        )
        return tmp_path / file

    return save


@pytest.fixture
def people(saved):
    def save(places=PLACES, header="lon,lat", crs="EPSG:4326"):
        rows = [f"c{k},Town {k},50,{x},{y}\n" for k, (x, y) in enumerate(placed(places, crs))]
        return saved(f"id,name,pop,{header}\n" + "".join(rows))

    return save
