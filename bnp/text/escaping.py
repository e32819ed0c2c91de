"""Keeps users' text as text in a terminal, a spreadsheet, Markdown and LaTeX."""

import re
import unicodedata

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?%?", re.ASCII)
_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: "{" + char + "}" for char in "[]*"},  # After a row's `\\` they would be read as its options.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "†": r"\dag{}",
    **{
        char: f"$\\{name}$"
        for char, name in zip("ΔΩαβδρστ≤≥×", "Delta Omega alpha beta delta rho sigma tau leq geq times".split())  # noqa: SIM905
    },
}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_KNOWN = "ßæœøłÆŒØŁı–—‘’“”°±·…"


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def printable(text: str) -> str:
    """One line, with no control characters."""
    return "".join(" " if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") else char for char in text)


def spreadsheet_text(text: str) -> str:
    """A cell that no spreadsheet runs as a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) and text != "-" else text


def spreadsheet_file(text: str) -> str:
    """Excel takes a CSV file for UTF-8 only if it starts with this mark."""
    return text if text.isascii() else "\ufeff" + text


def markdown_text(text: str) -> str:
    """An underscore inside a word is no markup, and stays as it is."""
    text = re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def latex_text(text: str) -> str:
    if text.startswith("-") and is_number(text.rstrip("*")):
        return "$-$" + latex_text(text[1:])
    return re.sub(r"-(?=-)", "-{}", "".join(map(_latex_char, unicodedata.normalize("NFC", printable(text)))))


def _latex_char(char: str) -> str:
    """pdfLaTeX stops at a character that its fonts lack, and gets a stand-in. XeLaTeX and LuaLaTeX do not."""
    letter, accents = (parts := unicodedata.normalize("NFKD", char))[0], parts[1:]
    accented = char < "\u0180" and letter.isascii() and letter.isalpha() and len(accents) == 1 and accents in _ACCENTS
    if char in _LATEX or char.isascii() or accented or char in _KNOWN:
        return _LATEX.get(char, char)
    stand_in = letter if letter.isascii() and letter.isalpha() and not accents.isascii() else "?"
    return rf"\ifdefined\Umathchar {char}\else {stand_in}\fi{{}}"
