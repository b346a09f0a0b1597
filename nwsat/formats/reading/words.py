"""Reads the rows out of one line of text.

A *word* is a row in one spelling: + and - for 1 and -1, and i and j for i and -i.
"""

import re
from collections.abc import Callable
from functools import lru_cache, partial, reduce
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

Note = Callable[[str], None]

_DASHES = "−–—‒‐‑﹣－"
_TYPOGRAPHY = str.maketrans(
    _DASHES + "＋“”„‘’\xa0\u202f\u2009~",
    "-" * len(_DASHES) + '+"""\'\'    ',
    "\ufeff\u200b\xad\x1a",
)
_LATEX_MINUS = re.compile(r"\\(?:bar|overline) ?(?:\{1\}|1)")
# An environment's name and options, a command, or the marks before a list in Lean.
_MARKUP = re.compile(
    r"\\(?:begin|end|label)(?:\{(?:[^{}]|\{[^{}]*\})*\}|\[[\w!]*\])*|\\[a-zA-Z]+|\\[,;:! ]|!+(?=\[)"
)
# But not a spreadsheet's #N/A, nor a row that is drawn with # and dots.
_COMMENT = re.compile(r"(?:(?<![#.])#(?!N/A|[A-Z]+(?:/0)?[!?]|(?=[#.]{3})#*\.)|%|//|/\*).*")
_REAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_DECIMAL = re.compile(r"-?[0-9]\.[0-9]+(?:e[-+][0-9]{2})?")
_COMPLEX = rf"[+-]?{_REAL}(?:\ {{0,2}}[+-]\ ?{_REAL}(?:\*?[ijI]|im)|[ij])?"
_NUMBER = re.compile(rf"(?<![\w.+-])(?:\(({_COMPLEX})(?<=[ij])\)|({_COMPLEX}))(?![\w.+-])")
# NumPy's scalars, R's integers, and GAP's and Sage's names for i.
_TYPED = re.compile(r"np\.\w+\(([^()[\]]{1,60})\)|(?<=\d)L\b|(E\(4\)|zeta_?4)")
ROUNDING = 1e-6
_SCALED_ROUNDING = 0.02  # such entries are often printed with three or four digits
BORDERS = re.compile(r"""[][{}();|&"'`$]|\\\\""")
ENTRIES = {
    **dict.fromkeys(("1", "+1", "+"), "+"),
    **dict.fromkeys(("-1", "-"), "-"),
    **dict.fromkeys(("i", "+i", "I", "+I"), "i"),
    **dict.fromkeys(("j", "-i", "-I"), "j"),
    "0": "0",
}
_SPELLINGS = {1: "1", -1: "-1", 1j: "i", -1j: "-i", 0: "0"}
_COMPACT = re.compile(r"[-+ij]+|[-1ij]+|[01]+")
_TOUCHING = re.compile(r"[+-]?1(?:[+-]1)*")  # in narrow columns a sign touches the entry before it
BITS = "read 1 as +1 and 0 as -1"
EXPONENTS = "read each e as i to the power e"
SCALED = "multiplied the entries by the square root of the order"
JOINED = "joined groups of entries into one row"
ROUNDED = f"rounded entries that were within {ROUNDING:g} of 1, -1, i or -i"
ONES = str.maketrans("1", "+")


def tidy(line: str, note: Note = lambda _: None) -> str:
    """Without comments, typography and LaTeX, and with entries such as 1.0+0.0j spelt plainly."""
    if not line.isascii() or "~" in line or "\x1a" in line:
        line = normalize("NFKC", line).translate(_TYPOGRAPHY)
    if "\\" in line or "![" in line:
        line = _LATEX_MINUS.sub("-", line).replace("\\\\", " ; ").replace(" \\, ", " ")
        line = _MARKUP.sub(" ", line)
    line = _COMMENT.sub("", line).strip()
    if not line.strip("-+01 ,;[]\t$&=ABCD"):
        return line
    if decimals := _decimals(line):
        units = {text: round(value) for text, value in decimals.items()}
        if all(abs(value) == 1 for value in decimals.values()):
            longest_first = sorted(units, key=len, reverse=True)
            return reduce(lambda x, text: x.replace(text, str(units[text])), longest_first, line)
        if all(ROUNDING < abs(value) < 1 - ROUNDING for value in decimals.values()):
            return line
    line = _TYPED.sub(lambda match: "i" if match[2] else match[1] or "", line)
    has_numbers = re.search(r"\d[.ijI*eE]", line)
    return _NUMBER.sub(partial(_plainly, note=note), line) if has_numbers else line


def _decimals(text: str) -> dict[str, float]:
    """The few different ones, if the text is nothing else. Long lists of them are common."""
    tokens = set(text.strip("[], ").replace(",", " ").split()) if "." in text else set()
    return {x: float(x) for x in tokens} if all(map(_DECIMAL.fullmatch, tokens)) else {}


def scaled_word(text: str) -> str:
    """The row of a text of numbers that are entries over the root of their count; or nothing."""
    if _decimals(text):
        units = unscaled(np.array(text.replace(",", " ").split(), np.float64))
    else:
        values = [_value(match[1] or match[2]) for match in _NUMBER.finditer(text)]
        units = None if _NUMBER.sub("", text).strip(" ,\t") else unscaled(np.array(values))
    return "" if units is None else "".join(ENTRIES[_SPELLINGS[unit]] for unit in units.tolist())


def _value(number: str) -> complex:
    return complex(re.sub(r"\*?(?:im|[iI])", "j", number.replace(" ", "")))


def _plainly(match: re.Match[str], note: Note) -> str:
    text, line = match[1] or match[2], match.string
    if text in ("1j", "-1j", "1i", "-1i"):  # or else a compact row of a matrix of order 2
        is_entry = line != text
    else:  # not a whole number, a compact or hexadecimal row, or "1. " in a list
        is_numbering = match.start() == 0 and re.match(r"\d+\. ++(?![-+]?\d\.)", line)
        is_entry = not (text.isalnum() or _COMPACT.fullmatch(text) or is_numbering)
    value = _value(text)
    for entry, spelling in _SPELLINGS.items():
        if is_entry and abs(value - entry) < ROUNDING:
            if value != entry:
                note(ROUNDED)
            return spelling
    if two := re.fullmatch(r"([+-]?1) +([+-])1[ij]", text):  # in MATLAB, [1 -1i] is two entries
        return f"{two[1]} {two[2]}i"
    return match[0]


@lru_cache(maxsize=2)  # several forms look at the same line
def cells_in(text: str) -> list[list[str]]:
    """The tokens between each two borders."""
    return [tokens for part in BORDERS.split(text) if (tokens := part.replace(",", " ").split())]


def are_entries(tokens: list[str]) -> bool:
    return ENTRIES.keys() >= set(tokens)


def is_shift(row: str, above: str) -> bool:
    """By one place, either way."""
    return row in (above[-1] + above[:-1], above[1:] + above[0])


def words_in(text: str, note: Note, *, single: bool = False) -> list[str] | None:
    """The rows of a tidy text, or None if it holds anything else. `single` says it is one row.

    >>> words_in("[1, -1, -1], [1 1 1]", print)
    ['+--', '+++']
    >>> words_in("1;-1;-1", print), words_in("order 3", print)
    (['+--'], None)
    """
    groups = cells_in(text)
    if len(groups) > 1 and all(len(tokens) == 1 and tokens[0] in ENTRIES for tokens in groups):
        groups = [[tokens[0] for tokens in groups]]
    words: list[str] = []
    for tokens in groups:
        found = _words_of(tokens, note, single=single)
        if found is None:
            return None
        words += found
    if "0" in "".join(words):
        if any("0" in word and word.strip("0+") for word in words):
            return None
        note(BITS)
    return [word.replace("0", "-") for word in words]


def _words_of(tokens: list[str], note: Note, *, single: bool) -> list[str] | None:
    if (single or len(tokens) > 1) and are_entries(tokens):
        return ["".join(map(ENTRIES.__getitem__, tokens))]
    is_four_words = len(tokens) == 4 and len(set(map(len, tokens))) == 1
    if len(tokens) > 1 and not is_four_words and all(map(_TOUCHING.fullmatch, tokens)):
        tokens = ["".join(token if token[0] in "+-" else f"+{token}" for token in tokens)[::2]]
    words = []
    for token in tokens:
        if _COMPACT.fullmatch(token):
            words.append(token.translate(ONES))
        elif _TOUCHING.fullmatch(token) and token[0] != "1":
            words.append(token[::2])
        else:
            return None
    lengths = set(map(len, words))
    if len(words) == 1 or (not single and len(words) % 4 == 0 and len(lengths) == 1):
        return words
    # A row printed in groups has groups of one length, and perhaps a shorter last one.
    grouped = len(set(map(len, words[:-1]))) == 1 and len(words[-1]) <= len(words[0]) <= 10
    if not single and not (grouped and sum(map(len, words)) % 2):
        return words
    note(JOINED)
    return ["".join(words)]


def unscaled(entries: NDArray[Any]) -> NDArray[Any] | None:
    """Rows of length 1, times the root of their order, if that makes each entry 1, -1, i or -i."""
    with np.errstate(invalid="ignore", over="ignore"):
        scaled = entries * np.sqrt(entries.shape[-1])
        units = np.round(scaled)
        fits = (np.abs(scaled - units) < _SCALED_ROUNDING) & (np.abs(units) == 1)
    return units if fits.all() and entries.shape[-1] > 1 else None
