import sys

import pytest

from bnp.text.latin import in_latin


@pytest.mark.parametrize(
    ("text", "spelt"),
    [
        ("रामपुर १२", "raamapura 12"),
        ("কলকাতা", "kalakaataa"),
        ("కొత్త", "kotta"),
        ("Москва", "Moskva"),
        ("Αθήνα", "Athena"),
        ("القاهرة", "alqahrt"),
        ("አዲስ", "adise"),
        ("서울", "seoul"),
        ("北京", "u5317u4eac"),
        ("São Tomé, Łódź, Ɛkɔ", "Sao Tome, Lodz, Eko"),
    ],
)
def test_a_name_can_be_told_from_its_spelling(text, spelt):
    assert in_latin(text) == spelt


def test_any_character_gives_ascii():
    assert in_latin("".join(map(chr, [*range(0x3000), *range(0x3000, sys.maxunicode, 97)]))).isascii()
