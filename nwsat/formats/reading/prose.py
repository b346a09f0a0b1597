"""What no form reads. It is skipped only if it is plainly prose, and refused otherwise."""

import re
from collections import Counter
from string import hexdigits

from nwsat.formats.reading.page import Page
from nwsat.formats.reading.words import BORDERS, ENTRIES, ONES, cells_in
from nwsat.support.errors import shorten

_TOKEN = re.compile(r"[^\W_]+(?:\.\d+)*|(?<![\w+-])[-+](?![\w+-])|[^\x00-\u22ff\w\s]")
_LONGEST_NUMBER, _LONGEST_CODE = 20, 12  # in a line of prose
_LONG_WORD = re.compile(r"(?<![^\s,;:=\"'([])(?:[-+]{7,}|[-1]{7,})(?![^\s,;.\"')\]])")
_DOTS = re.compile(r"[1ij][\s,]+(?:\.\.\.?|…)[\s,]+-?[1i]")
_UNREAD = (
    "this holds data that was not read: these are not ±1 rows, exponents of i or index sets. Write "
    "bit masks out over + and -, give --order and --notation, or make it a comment with #"
)


def skip(page: Page, rest: str | None = None) -> None:
    """Passes over a line of prose. `rest` is the part of it that would be a row."""
    number, text = page.take()
    codes = _codes_in(text)
    if codes or not page.prose:  # mere words between its lines do not break a table
        page.prose = [*page.prose[-3:], text]
    if _DOTS.search(text):
        raise page.error("the program left entries out, and printed dots; print all", number)
    are_numbers = 2 * sum(code.isdigit() and code not in "01" for code in codes) > len(codes)
    if not are_numbers and (slip := stray_entry(text if rest is None else rest)):
        raise page.error(slip, number)
    if not is_prose(text) or _is_table(page.prose):
        raise page.error(_UNREAD, number)
    page.source.skip(number)
    page.end_block()


def _is_table(lines: list[str]) -> bool:
    """Whether four lines are alike, with codes, entries or few symbols: rows in an unknown form."""
    codes = [_codes_in(text) for text in lines]
    cells = [[token for cell in cells_in(text) for token in cell] for text in lines]
    if len(cells) < 4 or len(set(map(len, cells))) > 1:  # it may be cut to three
        return len(cells) > 2 and all(len(max(["", *some], key=len)) > 4 for some in codes[-3:])
    symbols = [tokens if len(tokens) > 1 else list("".join(tokens)) for tokens in cells]
    is_drawn = len(symbols[0]) > 2 and 1 < len({x for line in symbols for x in line}) < 5
    has_entries = all(some and set(some) <= set("01+-") for some in codes)  # a row, downwards
    return is_drawn or has_entries or all(len("".join(some)) > 2 for some in codes)


def rows_beside_text(text: str) -> tuple[list[str], str]:
    """The long words of a line such as `found ++-+-+- in 2 s`, and the rest of it."""
    words = [word.translate(ONES) for word in _LONG_WORD.findall(text) if len(set(word)) == 2]
    return words, _LONG_WORD.sub(" ", text)


def stray_entry(text: str) -> str | None:
    """If the text is a row with a slip in it, rather than prose: what is wrong."""
    tokens = BORDERS.sub(" ", text).replace(",", " ").split()
    strays = [at for at, token in enumerate(tokens) if token not in ENTRIES]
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


def _codes_in(text: str) -> list[str]:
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
    codes = _codes_in(text)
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
