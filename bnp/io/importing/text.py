"""From bytes to text, and from text to something that can be compared."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterable

from bnp.errors import InputError, shown, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY = re.compile("[\udc80-\udcff]")
_ODD_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][^\x00-@\[-`{-\x7f]*")
_PUNCTUATION = re.compile("[\xa0°º«»²–—‘’“”…№·•´]")


def _cased(word: str) -> bool:
    return word.isalpha() and (word.islower() or word.isupper() or word.istitle())


def _latin(word: str) -> bool:
    accents = sum(not letter.isascii() for letter in word)
    return _cased(word) and (accents <= 1 or accents <= 0.6 * len(word))


def _script(letters: str) -> Callable[[str], object]:
    return re.compile(f"[A-Za-z{letters}\u3000-\u303f\uff01-\uff5e]+").fullmatch


_CODE_PAGES: dict[str, Callable[[str], object]] = {
    "cp1252": _latin,
    "mac_roman": _latin,
    "cp850": _latin,
    "cp1250": _latin,
    "euc_kr": _script("가-힣"),
    "cp1251": lambda word: _cased(word) and re.fullmatch("[А-яЁёЄєІіЇї]+", word),
    "gb2312": lambda word: _script("一-鿿")(word) or _latin(word),
    "cp932": _script("一-鿿ぁ-ヿ"),
    "cp1256": _script("\u0621-\u0652"),
    "gbk": _script("一-鿿"),
}
"""Code pages, in the order in which they are tried, each with a test of whether a word looks right."""


def decode(data: bytes, path: str, encoding: str | None) -> str:
    """Unicode is recognised. A code page is taken from `encoding`, or else guessed with a warning."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    head = data[:400]
    if marked is None and head.count(0) > len(head) / 3:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if marked:
        return _strictly(data, path, marked)
    text = data.decode("utf-8-sig", "surrogateescape")
    stray = _STRAY.search(text)
    if stray is None:
        return text
    if encoding:
        return _strictly(data, path, encoding)
    row = len(text[: stray.end()].splitlines())
    strays = len(_STRAY.findall(text))
    if len(re.findall(r"[^\x00-\x7f]", text)) >= 3 * strays:
        warn(f"{path}, row {row}: {strays} byte(s) in this UTF-8 file are not UTF-8, and were read as cp1252")
        return _STRAY.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    readings = {name: odd for name in _CODE_PAGES if (odd := _credible_words(data, name)) is not None}
    if not readings:
        raise InputError(f"{path}, row {row}: the text is not UTF-8; name its code page, as in --encoding cp1252")
    name, found = next(iter(readings.items()))
    # Korean reads as Chinese too, but a longer Chinese text holds signs that are no Korean.
    if name == "euc_kr" and readings.get("gb2312") and len(set("".join(found))) < 20:
        raise InputError(
            f"{path}, row {row}: the text is not UTF-8, and may be {shown(found[0])} (give --encoding cp949) "
            f"or {shown(readings['gb2312'][0])} (give --encoding gbk)"
        )
    sample = f", which gives {shown(found[0])}" if found else ""
    warn(f"{path} is not UTF-8 and was read as {name}{sample}; if that is wrong, give --encoding")
    return data.decode(name)


def _credible_words(data: bytes, code_page: str) -> list[str] | None:
    """The words beyond ASCII, if they look right in this code page."""
    try:
        found = _ODD_WORD.findall(_PUNCTUATION.sub(" ", data.decode(code_page)))
    except UnicodeError:
        return None
    return found if sum(bool(_CODE_PAGES[code_page](word)) for word in found) >= 0.9 * len(found) else None


def _strictly(data: bytes, path: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"--encoding {shown(encoding)} is not a known encoding; try cp1252 or cp1251") from None
    except UnicodeError:
        raise InputError(f"{path} is not text in {encoding}; save it as UTF-8, or correct --encoding") from None


def unfenced(text: str) -> str:
    """JSON without the lines that come with it when it is pasted: code fences and comments."""
    return re.sub(r"(?m)^[ \t]*(```|//).*", "", text)


def tidy(cell: str) -> str:
    """A cell on one line, with composed accents, and without colour codes or invisible characters."""
    if not (cell.isascii() and cell.isprintable()):
        cell = re.sub(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff]", "", cell)
        cell = unicodedata.normalize("NFC", cell)
    return " ".join(cell.split())


def words(header: str) -> str:
    """A header as plain words: 'TotalPop_2020' gives 'total pop 2020'."""
    text = "".join(c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    text = re.sub(r"(?<=\d)\+|[<>]", " over ", text).replace("%", " percent ")  # 'Pop 15+' is no year
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text))


def listed(items: Iterable[str], most: int = 8) -> str:
    """Some items for a message, and how many more there are."""
    every = list(items)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")
