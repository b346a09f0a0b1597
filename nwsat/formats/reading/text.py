"""Reads the rows of a text. Every line is taken by a form, or else the file is refused."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from nwsat.formats.reading.forms import FORMS
from nwsat.formats.reading.found import MAX_MATRIX_ORDER, Hints, Line
from nwsat.formats.reading.layouts import LAYOUTS
from nwsat.formats.reading.lines import IN_BULK, Text, logical_lines
from nwsat.formats.reading.page import Page
from nwsat.formats.source import MAX_IDLE_LINES, Source

# The lines of long lists: one word or four, a JSON list of four, or CSV.
_PLAIN = re.compile(
    r"([+-]{5,})(?: ([+-]{5,}) ([+-]{5,}) ([+-]{5,}))?\s*"
    r'|,? ?\["([+-]{5,})", ?"([+-]{5,})", ?"([+-]{5,})", ?"([+-]{5,})"\],?\s*'
    r"|(-?1(?:,-?1){4,}+)\s*"
)
_CSV_SIGNS = str.maketrans("1", "+", ",")
_HAS_ENTRIES = re.compile(r"^[^#]*?(?:[-+]{2}|[-+01][\s,;]*+[-+01\]]|^\s*[-+]?1,?$)|^\w{7,}$")
_LINES_IN_BULK = 1024


def lines_in_text(source: Source, lines: Iterable[Text], hints: Hints) -> Iterator[Line]:
    bulk = deque[list[tuple[int, list[str]]]]()
    tidy = logical_lines(source, _in_bulk(_not_idle(source, lines), bulk))
    page = Page(source, _laid_out(Page(source, tidy, hints)), hints)
    while page.has(0):
        if page[0] == IN_BULK:
            page.take()
            yield from (page.line(words, number) for number, words in bulk.popleft())
        elif (words := _plain_words(page[0])) and len(set(words[0] + words[-1])) > 1:
            yield page.line(words, page.take()[0])
        else:
            yield from next(rows for form in FORMS if (rows := form(page)) is not None)
    source.note_skipped()


def _laid_out(page: Page) -> Iterator[Text]:
    while page.has(0):
        found = (lines for layout in LAYOUTS if (lines := layout(page)) is not None)
        is_plain = not page[0] or _PLAIN.fullmatch(page[0])
        yield from [page.take()] if is_plain or (lines := next(found, None)) is None else lines


def _plain_words(text: str) -> list[str]:
    if not (match := _PLAIN.fullmatch(text)):
        return []
    if match[9]:
        return [match[9].replace("-1", "-").translate(_CSV_SIGNS)]
    return [word for word in match.groups() if word]


def _in_bulk(lines: Iterable[Text], bulk: deque[list[tuple[int, list[str]]]]) -> Iterator[Text]:
    """Lets a long list go round the forms, once it is longer than anything else that they take."""
    read = ((number, text, _plain_words(text)) for number, text in lines)
    for is_plain, run in groupby(read, lambda line: bool(line[2])):
        yield from (line[:2] for line in islice(run, MAX_MATRIX_ORDER if is_plain else None))
        while some := [(number, words) for number, _, words in islice(run, _LINES_IN_BULK)]:
            bulk.append(some)
            yield some[0][0], IN_BULK


def _not_idle(source: Source, lines: Iterable[Text]) -> Iterator[Text]:
    last = 0
    for number, text in lines:
        if number - last > MAX_IDLE_LINES // 2 and _HAS_ENTRIES.search(text):
            last = number
        elif number - last > 1.5 * MAX_IDLE_LINES:
            raise source.error(
                f"over {MAX_IDLE_LINES} lines on end hold no row", f"line {number - MAX_IDLE_LINES}"
            )
        yield number, text
