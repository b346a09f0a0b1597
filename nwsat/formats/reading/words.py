"""Reads the rows out of one line of text.

A *word* is a row in one spelling: + and - for 1 and -1, and i and j for i and -i.
"""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from string import hexdigits
from unicodedata import normalize

from nwsat.support.errors import shorten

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
_COMPLEX = rf"[+-]?{_REAL}(?:\ {{0,2}}[+-]\ ?{_REAL}(?:\*?[ijI]|im)|[ij])?"
_NUMBER = re.compile(rf"(?<![\w.+-])(?:\(({_COMPLEX})(?<=[ij])\)|({_COMPLEX}))(?![\w.+-])")
# NumPy's scalars, R's integers, and GAP's and Sage's names for i.
_TYPED = re.compile(r"np\.\w+\(([^()[\]]{1,60})\)|(?<=\d)L\b|(E\(4\)|zeta_?4)")
ROUNDING = 1e-6
_BORDERS = re.compile(r"""[][{}();|&"'`$]|\\\\""")
_ENTRIES = {
    **dict.fromkeys(("1", "+1", "+"), "+"),
    **dict.fromkeys(("-1", "-"), "-"),
    **dict.fromkeys(("i", "+i", "I", "+I"), "i"),
    **dict.fromkeys(("j", "-i", "-I"), "j"),
    "0": "0",
}
_SPELLINGS = {1: "1", -1: "-1", 1j: "i", -1j: "-i", 0: "0"}
_COMPACT = re.compile(r"[-+ij]+|[-1ij]+|[01]+")
_TOUCHING = re.compile(r"[+-]?1(?:[+-]1)*")  # in narrow columns a sign touches the entry before it
_TOKEN = re.compile(r"[^\W_]+(?:\.\d+)*|(?<![\w+-])[-+](?![\w+-])|[^\x00-\u22ff\w\s]")
_LONGEST_NUMBER, _LONGEST_CODE = 20, 12  # in a line of prose
_LONG_WORD = re.compile(r"(?<![^\s,;:=\"'([])(?:[-+]{7,}|[-1]{7,})(?![^\s,;.\"')\]])")
BITS = "read 1 as +1 and 0 as -1"
EXPONENTS = "read each e as i to the power e"
JOINED = "joined groups of entries into one row"
ROUNDED = f"rounded entries that were within {ROUNDING:g} of 1, -1, i or -i"
_ONES = str.maketrans("1", "+")


def tidy(line: str, note: Note = lambda _: None) -> str:
    """Without comments, typography and LaTeX, and with entries such as 1.0+0.0j spelt plainly."""
    if not line.isascii() or "~" in line or "\x1a" in line:
        line = normalize("NFKC", line).translate(_TYPOGRAPHY)
    if "\\" in line or "![" in line:
        line = _MARKUP.sub(" ", _LATEX_MINUS.sub("-", line).replace("\\\\", " ; "))
    line = _COMMENT.sub("", line).strip()
    if not line.strip("-+01 ,;[]\t"):
        return line
    line = _TYPED.sub(lambda match: "i" if match[2] else match[1] or "", line)
    return (
        _NUMBER.sub(partial(_plainly, note=note), line) if re.search(r"\d[.ijI*eE]", line) else line
    )


def _plainly(match: re.Match[str], note: Note) -> str:
    text, line = match[1] or match[2], match.string
    if text in ("1j", "-1j", "1i", "-1i"):  # or else a compact row of a matrix of order 2
        is_entry = line != text
    else:  # not a whole number, a compact or hexadecimal row, or "1. " in a list
        is_numbering = match.start() == 0 and re.match(r"\d+\. ++(?![-+]?\d\.)", line)
        is_entry = not (text.isalnum() or _COMPACT.fullmatch(text) or is_numbering)
    value = complex(re.sub(r"\*?(?:im|[iI])", "j", text.replace(" ", "")))
    for entry, spelling in _SPELLINGS.items():
        if is_entry and abs(value - entry) < ROUNDING:
            if value != entry:
                note(ROUNDED)
            return spelling
    if two := re.fullmatch(r"([+-]?1) +([+-])1[ij]", text):  # in MATLAB, [1 -1i] is two entries
        return f"{two[1]} {two[2]}i"
    return match[0]


def cells_in(text: str) -> list[list[str]]:
    """The tokens between each two borders."""
    return [tokens for part in _BORDERS.split(text) if (tokens := part.replace(",", " ").split())]


def are_entries(tokens: list[str]) -> bool:
    return all(token in _ENTRIES for token in tokens)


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
    if len(groups) > 1 and all(len(tokens) == 1 and tokens[0] in _ENTRIES for tokens in groups):
        groups = [[tokens[0] for tokens in groups]]
    words: list[str] = []
    for tokens in groups:
        found = _words_of(tokens, note, single=single)
        if found is None:
            return None
        words += found
    if any("0" in word for word in words):
        if any("0" in word and word.strip("0+") for word in words):
            return None
        note(BITS)
    return [word.replace("0", "-") for word in words]


def _words_of(tokens: list[str], note: Note, *, single: bool) -> list[str] | None:
    if (single or len(tokens) > 1) and all(token in _ENTRIES for token in tokens):
        return ["".join(map(_ENTRIES.__getitem__, tokens))]
    is_four_words = len(tokens) == 4 and len(set(map(len, tokens))) == 1
    if len(tokens) > 1 and not is_four_words and all(map(_TOUCHING.fullmatch, tokens)):
        tokens = ["".join(token if token[0] in "+-" else f"+{token}" for token in tokens)[::2]]
    words = []
    for token in tokens:
        if _COMPACT.fullmatch(token):
            words.append(token.translate(_ONES))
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


def rows_beside_text(text: str) -> tuple[list[str], str]:
    """The long words of a line such as `found ++-+-+- in 2 s`, and the rest of it."""
    words = [word.translate(_ONES) for word in _LONG_WORD.findall(text) if len(set(word)) == 2]
    return words, _LONG_WORD.sub(" ", text)


def stray_entry(text: str) -> str | None:
    """If the text is a row with a slip in it, rather than prose: what is wrong."""
    tokens = _BORDERS.sub(" ", text).replace(",", " ").split()
    strays = [at for at, token in enumerate(tokens) if token not in _ENTRIES]
    if strays and len(tokens) > 4 and len(strays) <= len(tokens) / 4:
        return f"entry {strays[0] + 1} is {shorten(tokens[strays[0]])}, not +1 or -1"
    letters = "".join(tokens)
    entries = sum(map(letters.count, "+-10"))
    prose = entries < max(3, 0.66 * len(letters)) or re.search(r"\d{4}-\d\d-\d\d|[A-Za-z]{4}", text)
    if (prose and not rows_beside_text(text)[0]) or not re.search(r"[+1]", letters):
        return None
    if stray := re.search(r"[^-+10ij]", letters):
        return f"entry {stray.start() + 1} is {stray[0]!r}, not +1 or -1"
    return "the row mixes notations; use + and -, or 1 and -1, or 1 and 0"


def codes_in(text: str) -> list[str]:
    """The tokens that are not words of some language, apart from dates and times."""
    tokens = _TOKEN.findall(re.sub(r"\d{4}-\d\d-\d\d|\d+:\d\d(?::\d\d)?", "", text))
    return [token for token in tokens if not _is_word(token)]


def _is_word(token: str) -> bool:
    is_code = not token.strip(hexdigits) or (len(token) > 3 and len(set(token.lower())) < 3)
    humps = sum(map(str.isupper, token))
    is_cased = token.isupper() or len(token) < 13 or humps < len(token) / 4
    return token.isalpha() and len(token) > 1 and is_cased and not is_code


def is_prose(text: str) -> bool:
    """Whether it is plainly words, with too few numbers and symbols to hold a quadruple.

    >>> is_prose("Order 49: 1321740 classes"), is_prose("A = 0x6a0fcc906"), is_prose("7 19 23 30")
    (True, False, False)
    """
    codes = codes_in(text)
    words = [token for token in _TOKEN.findall(text) if _is_word(token)]
    letters = sum(map(len, words))
    two_commonest = sum(count for _, count in Counter(words).most_common(2))  # as True and False
    drawn = (run for run in re.findall(r"(?:[^\w\s|:]|_){5,}", text) if len(set(run)) == 2)
    return (
        len(codes) < 4 + letters / 3
        and sum(map(len, codes)) <= 6 + letters
        and sum(len(code) > 3 for code in codes) < 4
        and all(len(x) <= (_LONGEST_NUMBER if x.isdigit() else _LONGEST_CODE) for x in codes)
        and not any(drawn)
        and two_commonest < max(7, len(words) / 2)
    )
