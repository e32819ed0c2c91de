"""Text of any script in ASCII, for names that must have nothing else.

The spelling comes from the names that Unicode gives the characters. It is rough, and follows no standard.
"""

import re
import unicodedata
from functools import cache

_ALPHABETS = (
    "ARABIC", "ARMENIAN", "COPTIC", "CYRILLIC", "GEORGIAN", "GREEK", "HEBREW", "LAO", "SYRIAC", "THAANA", "THAI",
)  # fmt: skip
"""The scripts whose letters have names that begin with their sounds, as BETA does. Other letters are syllables."""
_VOWEL_SIGN, _NO_VOWEL = " VOWEL SIGN ", (" VIRAMA", " AL-LAKUNA", " COENG", " ASAT")
"""In Devanagari and its relatives, these replace or remove the `a` of the syllable before them."""
_NASALS = (" ANUSVARA", " CANDRABINDU", " BINDI", " TIPPI")
_LONGEST_SYLLABLE = 6
"""A longer word describes the sign, and is not its sound."""
_SOUND = re.compile(r" (?:LETTER|SYLLABLE|CHARACTER|LIGATURE|VOWEL|VOWEL SIGN) (.+?)(?: WITH .*)?$")


def in_latin(text: str) -> str:
    """रामपुर gives `raamapura`. A character with no sound in its name gives its code, as 村 does `u6751`."""
    spelt, ends_in_a_syllable = "", False
    for character in unicodedata.normalize("NFKC", text):
        name = unicodedata.name(character, "")
        if ends_in_a_syllable and (_VOWEL_SIGN in name or name.endswith(_NO_VOWEL)):
            spelt = spelt.removesuffix("a")
        sound = _spelt(character)
        spelt += sound
        if sound or name.endswith(_NO_VOWEL):
            ends_in_a_syllable = " LETTER " in name and not name.startswith(("LATIN", *_ALPHABETS))
    return spelt


@cache
def _spelt(character: str) -> str:
    """Accents and invisible characters give nothing, and other signs that are no letter or digit a space."""
    base, name = unicodedata.normalize("NFD", character)[0], unicodedata.name(character, "")
    if base.isascii():
        return base
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    if name.endswith(_NASALS):
        return "n"
    if found := _SOUND.search(name):
        sound = _sound(name.partition(" ")[0], re.findall("[a-z-]+", found[1].lower()) or ["x"])
        return sound.capitalize() if character.isupper() else sound
    category = unicodedata.category(character)
    if category[0] == "M" or category == "Cf":
        return ""
    return " " if category[0] in "PZ" else f"u{ord(character):04x}"


def _sound(script: str, words: list[str]) -> str:
    """From the words of a letter's name."""
    if script == "LATIN":  # such as OPEN E and SHARP S
        return words[-1]
    if script not in _ALPHABETS:
        syllable = words[-1].removesuffix("yanna")  # the names of Sinhala letters end so
        return syllable if len(syllable) <= _LONGEST_SYLLABLE else ""
    word = words[0] if script in ("THAI", "LAO", "ARABIC") and words[0] != "sara" else words[-1]
    if word == "sign":  # the soft and the hard one
        return ""
    if script == "CYRILLIC" and re.fullmatch("e[flmnrs]|y[aiou]", word):
        return word.removeprefix("e")
    return re.split("(?<=.)(?=[aeiou])|(?<=[aeiou])", word)[0]
