import openpyxl
import pytest
from openpyxl.worksheet.filters import CustomFilter, CustomFilters, FilterColumn

from bnp import InputError, InputWarning
from bnp.io.importing import import_instance

pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")

PLAIN = "id,name,population\n007,Gbéh Town,45\nb,Kpo,1325\nc,Bah,230\n"
WANTED = [("007", "Gbéh Town", 45), ("b", "Kpo", 1325), ("c", "Bah", 230)]
OSRM = '{"code": "Ok", "distances": [[0, 1000, 2000], [1000, 0, 1500], [2000, 1500, 0]]}'


@pytest.fixture
def read(saved):
    def rows(content, **options):
        path = saved(content) if isinstance(content, str | bytes) else content
        instance = import_instance(path, distances=saved(OSRM, "osrm.json"), **options)
        return [(c.id, c.name, c.population) for c in instance.communities]

    return rows


FORMS = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "unicode text": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "old mac lines": PLAIN.replace("\n", "\r"),
    "separate accents": PLAIN.replace("é", "e\u0301"),
    "no-break space": PLAIN.replace(" ", "\xa0"),
    "sep line": "sep=|\n" + PLAIN.replace(",", "|"),
    "spaces": PLAIN.replace(",", " , "),
    "fenced": f"```csv\n{PLAIN}```\n",
    "titles": "Population, by village\n# Exported: 2020\n,,\n" + PLAIN,
    "empty rows": PLAIN.replace("\n", "\n,,\n  \n"),
    "units": PLAIN.replace("\n", "\n,,(persons)\n", 1),
    "hxl": PLAIN.replace("id,name,population", "Pcode,Village,Persons\n#loc +code,#loc +name,#population +total"),
    "only hxl is known": PLAIN.replace("id,name,population", "A,B,C\n#loc+code,#loc+name,#population"),
    "total": PLAIN + "Total,,1600\n",
    "unlabelled total": PLAIN + ",,1600\n",
    "subtotal": PLAIN.replace("c,Bah", ",Kpo clan total,1370\nc,Bah"),
    "footnote": PLAIN + "Source: the census\n",
    "header again": PLAIN.replace("c,Bah", "id,name,population\nc,Bah"),
    "thousands comma": PLAIN.replace("1325", '"1,325"'),
    "thousands point": PLAIN.replace(",", ";").replace("1325", "1.325"),
    "thousands space": PLAIN.replace("1325", "1\u202f325"),
    "exponent": PLAIN.replace("1325", "1.325E+03"),
    "full width": PLAIN.replace("45", "４５"),
    "index": ",id,name,population\n0,007,Gbéh Town,45\n1,b,Kpo,1325\n2,c,Bah,230\n",
    "gis": "fid,POP2020,pop_male,VillageName,CODE\n1,45,20,Gbéh Town,007\n2,1325,600,Kpo,b\n3,230,99,Bah,c\n",
    "merged header": "id,name,Population,,\n,,Male,Female,Total\n007,Gbéh Town,20,25,45\nb,Kpo,1,1324,1325\n"
    "c,Bah,30,200,230\n",
    "groups above": "Place,,Households,Population\nid,name,Total,Total\n007,Gbéh Town,9,45\nb,Kpo,99,1325\n"
    "c,Bah,30,230\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_that_people_save(read, form):
    assert read(FORMS[form]) == WANTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Gbéh Town", "cp1252"),
        ("Gbéh Town", "mac_roman"),
        ("Новое Село", "cp1251"),
        ("张家村", "gbk"),
        ("ひがし村", "cp932"),
        ("가나다라마바사 아자차카타파하 동산을리내골", "cp949"),
        ("Gbéh Town", "gbk"),
    ],
)
def test_a_code_page_is_guessed_aloud(read, name, encoding):
    data = PLAIN.replace("Gbéh Town", name).encode(encoding)
    with pytest.warns(InputWarning, match="--encoding"):
        assert read(data)[0][1] == name
    assert read(data, encoding=encoding)[0][1] == name


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,population\n", "row 1: there are no rows"),
        ("a,45\nb,50\nc,60\n", "row 1: there is no header"),
        ("id,pop2010,pop2020\na,1,2\n", "row 1: .*'pop2010', 'pop2020'.*--population-column"),
        ("id,households\na,1\n", "row 1: .*--population-column"),
        ("id,pop_female,pop density\na,1,2\n", "--population-column"),
        ("id,Population 15+\na,1\n", "--population-column"),
        ("id,population (thousands)\na,1\n", "--population-column"),
        ("Place,Households\nname,Total\na,1\n", "--population-column"),
        (PLAIN.replace("45", "n/a"), "row 2: .*'n/a'.*--skip-incomplete"),
        (PLAIN.replace("45", "about 45"), "row 2, 'population': 'about 45' is not a number"),
        (PLAIN.replace("230", "-230"), "row 4.*negative"),
        (PLAIN.replace("1325", "1,325"), "row 3: it has more cells"),
        (PLAIN.replace("230", "1.230"), "row 4.*1.23 or 1230.*--decimal"),
        ("id;pop\na;45.000\nb;12.000\nc;9.000\n", "row 2.*45 or 45000.*--decimal"),
        (PLAIN.replace("c,Bah", "b,Bah"), "row 4: the id 'b' is also in row 3.*--id-column"),
        (PLAIN.replace("Gbéh", '"Gbéh'), "row 2: a quotation mark"),
        (b"\xd0\xcf\x11\xe0", r"\.xlsx"),
        (PLAIN.replace("Gbéh", "동산").encode("cp949"), "row 2.*'동산'.*--encoding cp949.*--encoding gbk"),
        (b"PK\x03\x04", "cannot be read as an xlsx"),
    ],
)
def test_a_doubt_names_file_row_and_cause(read, content, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        read(content)


def test_flags_settle_doubts(read):
    table = "k;pop2010;pop2020\na;1;45.000\nb;1;12.000\nc;1;9.000\n"
    assert read(table, population_column="POP 2020", decimal="point")[0] == ("a", "a", 45)
    assert read(table, population_column=3, decimal="comma", id_column="k")[0][2] == 45000
    with pytest.warns(InputWarning, match="incomplete: row 5"):
        assert read(PLAIN + "d,Dan,\n", skip_incomplete=True) == WANTED


def test_two_villages_with_one_name_stay_two(read):
    with pytest.warns(InputWarning, match="names repeat"):
        rows = read("village,pop\nBah,1\nBah,2\nBah (2),4\n")
    assert rows == [("Bah", "Bah", 1), ("Bah (3)", "Bah", 2), ("Bah (2)", "Bah (2)", 4)]


def test_a_village_may_be_called_total_or_nan(read):
    assert read("id,name,pop\na,Total,1\nNA,nan,2\nc,Bah,4\n")[:2] == [("a", "Total", 1), ("NA", "nan", 2)]


def test_it_says_which_columns_it_took(read):
    said = []
    read(FORMS["gis"], log=said.append)
    assert "id from 'CODE', name from 'VillageName', population from 'POP2020'" in said[0]


def test_workbook(read, workbook):
    rows = [
        ["Census"],
        [],
        ["ID", "Town", "Pop"],
        [(7, "000"), "Gbéh Town", 45.0],
        ["b", "Kpo", "1,325"],
        ["c", "Bah", 230],
    ]
    assert read(workbook(Notes=[["Read me"]], Data=rows)) == WANTED
    with pytest.raises(InputError, match="'Old', 'New'; choose one with --sheet"):
        read(workbook(Old=rows[:4], New=rows))
    assert read(workbook(Old=rows[:4], New=rows), sheet="new") == WANTED


def test_a_sheet_with_a_filter_that_hides_blanks(read, workbook):
    path = workbook(Data=[["id", "name", "population"], *WANTED])
    book = openpyxl.load_workbook(path)
    book.active.auto_filter.ref = "A1:C4"
    not_blank = CustomFilters(customFilter=[CustomFilter(operator="notEqual", val=" ")])
    book.active.auto_filter.filterColumn.append(FilterColumn(colId=1, customFilters=not_blank))
    book.save(path)
    assert read(path) == WANTED


def test_a_stored_number_has_one_reading(read, workbook):
    assert read(workbook(Data=[["id", "pop"], ["a", 1.325], ["b", 2], ["c", 3]]))[0][2] == 1.325


@pytest.mark.parametrize(
    "header",
    [
        "VILLAGE_CO,SETTLEMENT,TOT_POPULA",
        "Code village,Nom du village,Nombre d'habitants",
        "Código,Nombre de la localidad,Población total",
        "Código da aldeia,Nome,População",
    ],
)
def test_headers_cut_short_or_in_other_languages(read, header):
    assert read(PLAIN.replace("id,name,population", header)) == WANTED


@pytest.mark.parametrize(
    "top", ["Name,Code,Place,Total\n#contact +name,#loc +code,#loc +name,#population", "Chief name,id,site,pop"]
)
def test_a_contact_person_is_no_place(read, top):
    rows = "".join(f"Person {key},{key},{name},{people}\n" for key, name, people in WANTED)
    assert read(f"{top}\n{rows}") == WANTED
