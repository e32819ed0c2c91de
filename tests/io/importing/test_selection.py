"""`--where`."""

import pytest

from bnp import InputError, InputWarning
from bnp.io.importing import import_instance

pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")

NATION = """id,District,Type,pop,lon,lat
a,Todee,rural,10,-10.50,6.50
b,TODEE,urban,20,-10.51,6.50
c,Upper Todee,rural,30,-10.52,6.50
d,"Bah, East",rural,40,-10.53,6.50
a,Other,rural,,,
"""


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("district=todee", "ab"),
        (["District = Todee", "Type=rural"], "a"),
        ("District=Todee,Upper Todee", "abc"),
        ("District=Bah, East", "d"),
        (["District!=Other", "id != b"], "acd"),
        ({"District": ["Upper Todee", "Todee"], 3: "rural"}, "ac"),
    ],
)
def test_rows_are_chosen_before_they_are_checked(saved, where, kept):
    assert import_instance(saved(NATION), straight_line=1, where=where).ids == tuple(kept)


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("District=Tode", "'Tode'.*there are 'Todee', .*'Bah, East', 'Other'"),
        ("County=Todee", "none of the columns: 'id', 'District'"),
        (["District=Todee", "District=Other"], "COLUMN=A,B"),
        ("Todee", "must be COLUMN=VALUE"),
    ],
)
def test_a_choice_that_misses_says_what_there_is(saved, where, cause):
    with pytest.raises(InputError, match=cause):
        import_instance(saved(NATION), straight_line=1, where=where)


def test_a_district_that_is_named_only_on_its_first_row(saved):
    with pytest.warns(InputWarning, match="'District' is empty: row 3"):
        instance = import_instance(saved(NATION.replace("TODEE", "")), straight_line=1, where="District=Todee")
    assert instance.name == "table (Todee)"


def test_a_national_distance_table_serves_a_district(saved):
    table = saved("from,to,km\na,c,2\nc,b,2\nc,d,1\na,b,9\n", "d.csv")
    with pytest.warns(InputWarning, match="only passed through"):
        assert import_instance(saved(NATION), distances=table, where="District=Todee").distances[0, 1] == 4
