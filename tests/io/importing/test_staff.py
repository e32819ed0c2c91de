import pytest

from bnp import InputError, InputWarning
from bnp.io.importing import import_instance

pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")


@pytest.fixture
def read(saved):
    """Imports four villages with more columns, and gives the fields of each and what was said."""

    def run(header, *cells, **options):
        rows = [f"v{k};{50 + k};-10.6;6.4{k};{cell}\n" for k, cell in enumerate([*cells, "", "", ""][:4])]
        said = []
        path = saved(f"id;pop;lon;lat;{header}\n" + "".join(rows))
        instance = import_instance(path, straight_line=1, log=said.append, **options)
        return [c.programme() for c in instance.communities], "\n".join(said)

    return run


@pytest.mark.parametrize(
    "header", ["min_workers;max_workers;leader;clinic", "MIN_WORKER;Maximum CHWs;Has leader?;Health facility (Y/N)"]
)
def test_the_four_columns(read, header):
    fields, said = read(header, "2;3,0;yes;no", "0;0;no;Yes", "-;NA;;")
    first, second = {"min_workers": 2, "max_workers": 3, "leader": True}, {"max_workers": 0, "leader": False}
    assert fields == [first, second | {"clinic": True}, {}, {}]
    assert "at least 2 workers in 1 community" in said
    assert "based in 1 community, and forbidden in 1; if no only means none yet" in said


@pytest.mark.parametrize(
    "cells", ["Y N", "TRUE FALSE", "1 0", "1.0 0.0", "Oui Non", "Sí no", "sim não", "x 0", "X no", "✓ no"]
)
def test_yes_and_no_as_people_type_them(read, cells):
    assert read("leader", *cells.split())[0] == [{"leader": True}, {"leader": False}, {}, {}]


def test_a_full_column_of_yes_and_no_leaves_no_room_for_a_leader(read):
    with pytest.warns(InputWarning, match="forbidden in 3, so the plan can add no leader.*--leader-no allows"):
        read("leader", *"1000")
    assert read("leader", *"1000", leader_no="allows")[0] == [{"leader": True}, {}, {}, {}]


def test_a_column_about_something_else_is_passed_over(read):
    fields, said = read("Leader;Clinic", "Chief Bah;St Luke", "Ma Kpo;St Luke")
    assert fields == [{}] * 4
    assert "row 2: 'Chief Bah' in 'Leader' is not yes or no, so the column is passed over" in said
    assert read("clinic", "1", clinic_column="none")[0] == [{}] * 4


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *(("clinic", cells) for cells in ("1 2", "yes yse", "✓ x", "no yes?")),
        *(("min_workers", cells) for cells in ("1 1.5", "1 -1", "1 1.000", "1 two")),
    ],
)
def test_one_odd_cell_warns_and_stops_only_a_column_that_was_named(read, name, cells):
    with pytest.warns(InputWarning, match="row 3: .* so the column is passed over"):
        assert read(name, *cells.split())[0] == [{}] * 4
    with pytest.raises(InputError, match=f"row 3: .* in '{name}' is not"):
        read(name, *cells.split(), **{f"{name}_column": name})


def test_a_flag_names_any_column_and_settles_a_tie(read):
    assert read("CHWs now", "2", min_workers_column="chws now")[0][0] == {"min_workers": 2}
    with pytest.warns(InputWarning, match="choose one with --clinic-column"):
        assert read("clinic;health post", "yes;no")[0][0] == {}
    assert read("clinic;health post", "yes;no", clinic_column="clinic")[0][0] == {"clinic": True}


def test_a_contradiction_names_its_row(read):
    with pytest.raises(InputError, match="row 3: min_workers of 'v1' is 3, above its max_workers of 2"):
        read("min_workers;max_workers", ";", "3;2")


def test_a_workbook_with_truth_values(workbook):
    rows = [["pop", "lon", "lat", "leader"], [50, -10.6, 6.4, True], [60, -10.6, 6.41, False], [70, -10.6, 6.42]]
    communities = import_instance(workbook(villages=rows), straight_line=1).communities
    assert [(c.id, c.leader) for c in communities] == [("1", True), ("2", False), ("3", None)]
