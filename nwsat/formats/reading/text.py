"""Reads the rows of a text. Every line is taken by a form, or else the file is refused."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from nwsat.core.family import MAX_ORDER
from nwsat.formats.reading.forms import FORMS
from nwsat.formats.reading.found import Hints, Line
from nwsat.formats.reading.layouts import LAYOUTS, may_have_layout
from nwsat.formats.reading.lines import IN_BULK, Text, logical_lines
from nwsat.formats.reading.page import Page
from nwsat.formats.source import MAX_IDLE_LINES, Source

# The lines of long lists: one word or four, a JSON list of four, CSV, or a word over 1 and -.
_WORDS = re.compile(r"[+-]{5,}+(?: [+-]{5,}+ [+-]{5,}+ [+-]{5,}+)?\s*")
_JSON = re.compile(r',? ?\["([+-]{5,})", ?"([+-]{5,})", ?"([+-]{5,})", ?"([+-]{5,})"\],?\s*')
_ONES = re.compile(r"(?:-?1(?:,-?1){4,}+|[1-]{5,}+)\s*")
_LISTED = re.compile(r"[\[ ]*+(-?1(?:,? ++-?1){4,}+)[], ]*+")
_SIGNS = str.maketrans("1", "+", ", \t\r\n")
_HAS_ENTRIES = re.compile(r"^[^#]*?(?:[-+]{2}|[-+01][\s,;\\]*+[-+01\]]|^\s*[-+]?1,?$)|^\w{7,}$")
_LINES_BEFORE_BULK, _LINES_IN_BULK = MAX_ORDER + 16, 1024

Read = tuple[int, str, list[str] | None]  # a line, and its words if it is plain


def lines_in_text(source: Source, lines: Iterable[Text], hints: Hints) -> Iterator[Line]:
    bulk = deque[list[Read]]()
    tidy = logical_lines(source, _in_bulk(_not_idle(source, lines), bulk))
    page = Page(source, _laid_out(Page(source, tidy, hints)), hints)
    while page.has(0):
        if page[0] == IN_BULK:
            page.take()
            yield from _in_list(page, bulk.popleft())
        elif (words := _lone_row(page[0])) and len(set(words[0] + words[-1])) == 2:
            yield page.line(words, page.take()[0])  # with both signs it is no rule and no count
        else:
            yield from next(rows for form in FORMS if (rows := form(page)) is not None)
    source.note_skipped()


def _laid_out(page: Page) -> Iterator[Text]:
    while page.has(0):
        lines = None
        if (text := page[0]) != IN_BULK and may_have_layout(text):
            lines = next((x for layout in LAYOUTS if (x := layout(page)) is not None), None)
        yield from [page.take()] if lines is None else lines


def _plain_words(text: str) -> list[str] | None:
    """None unless it is blank, or a line of a long list."""
    if "1" not in text:
        if _WORDS.fullmatch(text) or text.isspace():
            return text.split()
        return list(match.groups()) if (match := _JSON.fullmatch(text)) else None
    if _ONES.fullmatch(text):
        return [(text.replace("-1", "-") if "," in text else text).translate(_SIGNS)]
    return None


def _lone_row(text: str) -> list[str] | None:
    """Of a tidy line that no form need look at."""
    if listed := _LISTED.fullmatch(text):
        return [listed[1].replace("-1", "-").translate(_SIGNS)]
    return _plain_words(text)


def _in_bulk(lines: Iterable[Text], bulk: deque[list[Read]]) -> Iterator[Text]:
    """Lets a long list go round the forms, once it is longer than what any of them takes."""
    read = ((number, text, _plain_words(text)) for number, text in lines)
    for is_plain, run in groupby(read, lambda line: line[2] is not None):
        yield from (line[:2] for line in islice(run, _LINES_BEFORE_BULK if is_plain else None))
        while some := list(islice(run, _LINES_IN_BULK)):
            bulk.append(some)
            yield some[0][0], IN_BULK


def _in_list(page: Page, lines: list[Read]) -> Iterator[Line]:
    for number, _, words in lines:
        page.block += not words
        if words:
            yield Line(words, number, page.block, page.statement)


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
