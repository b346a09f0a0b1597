"""The fourth stage: the words of each line, among labels, titles and remarks.

Text is skipped only if it is plainly prose, so a reading accounts for the whole file.
"""

import re
from collections.abc import Callable, Iterable, Iterator

from nwsat.formats.reading.found import Hints, Line
from nwsat.formats.reading.half_rows import whole_rows
from nwsat.formats.reading.lines import Text, logical_lines
from nwsat.formats.reading.notations import with_notations
from nwsat.formats.reading.tables import without_headings
from nwsat.formats.reading.words import (
    BITS,
    JOINED,
    cells_in,
    codes_in,
    is_prose,
    is_shift,
    rows_beside_text,
    stray_entry,
    words_in,
)
from nwsat.formats.source import MAX_IDLE_LINES, Source
from nwsat.support.errors import shorten

_PLAIN = re.compile(r"([+-]{5,})(?: ([+-]{5,}) ([+-]{5,}) ([+-]{5,}))?")
_PLAIN_JSON = re.compile(r",? ?\[" + ", ?".join(['"([+-]{5,})"'] * 4) + r"\],?")
_CSV_SIGNS = str.maketrans("1", "+", ",")
_STREAK = 16  # plain lines; a heading or an index column has shown itself by then
_PLAIN_CSV = re.compile(r"-?1(?:,-?1){4,}+")
_LABEL = re.compile(
    r"""(?<![\w(/])(?:[Rr]ow\s)?([A-Da-d])(?:_?\d{1,4})?(?!\w)["'$}*]{0,2}\s{0,40}(?::=|<-\s|[=:&,;|\t]|(?<=\s)|$)"""
)
_NAME = re.compile(r"""[A-Za-z_"][^=:[\]]{0,60}(?::=|<-|[=:])\s*""")
_NUMBERING = re.compile(r"\(?\d+[.:)]\s+(?=\S)")
_ORDER_LINE = re.compile(r"(\d{1,4})((?:[\s,;]+[-+10]+){4})[\s,;]*")
_HAS_ENTRIES = re.compile(r"^[^#]*?(?:[-+]{2}|[-+01][\s,;]*+[-+01\]]|^\s*[-+]?1,?$)")
_MARKDOWN_RULE = re.compile(r"\|?(?:\s*:?-{2,}:?\s*\|)+(?:\s*:?-{2,}:?\s*)?")
_UNREAD = (
    "this holds data that was not read: these are not ±1 rows, exponents of i or index sets. Write "
    "bit masks out over + and -, give --order and --notation, or make it a comment with #"
)


def lines_in_text(source: Source, lines: Iterable[Text], hints: Hints) -> Iterator[Line]:
    raw = _RawLines(_not_idle(source, lines))
    reader, streak = _Reader(source, hints), 0
    for item in with_notations(source, without_headings(source, logical_lines(source, raw)), hints):
        streak += 1
        if isinstance(item, Line):
            yield from reader.flush()
            yield item
        elif not reader.labelled and (line := reader.plain(*item)):
            yield line
            if streak > _STREAK and raw.is_latest(item):
                yield from raw.while_plain(reader.plain)
            continue
        else:
            yield from reader.line(*item)
        streak = 0
    yield from reader.flush()
    source.note_skipped()


class _RawLines:
    """Lets the lines of a long list go round the earlier stages, which would not change them."""

    def __init__(self, lines: Iterator[Text]) -> None:
        self._lines, self._latest, self._is_unread = lines, (0, ""), False

    def __iter__(self) -> Iterator[Text]:
        while self._is_unread or self._advance():
            self._is_unread = False
            yield self._latest

    def _advance(self) -> bool:
        self._latest = next(self._lines, (0, ""))
        return self._latest[0] > 0

    def is_latest(self, item: Text) -> bool:
        """If so, no stage holds a line back."""
        return item == (self._latest[0], self._latest[1].strip())

    def while_plain(self, plain: Callable[[int, str], Line | None]) -> Iterator[Line]:
        for number, text in self._lines:
            # A row of ones alone may begin an array in another notation.
            if not ("-" in text and (line := plain(number, text.strip()))):
                self._latest, self._is_unread = (number, text), True
                return
            yield line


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


class _Reader:
    def __init__(self, source: Source, hints: Hints) -> None:
        self._source, self._hints = source, hints
        self.labelled: dict[str, tuple[list[str], int]] = {}  # the parts of each row, and its line
        self._after_gap = True
        self._notes: set[str] = set()  # on the words in hand
        self._minus_signs: set[str] = set()
        self._skipped: list[str] = []  # the lines of text just before

    def plain(self, number: int, text: str) -> Line | None:
        """The forms of long lists, at once."""
        if match := _PLAIN.fullmatch(text) or _PLAIN_JSON.fullmatch(text):
            words = list(match.groups()) if match[2] else [text]
        elif _PLAIN_CSV.fullmatch(text):
            words = [text.replace("-1", "-").translate(_CSV_SIGNS)]
        else:
            return None
        if len(words[0]) != len(words[-1]):
            return None
        starts, self._after_gap = self._after_gap, False
        return Line(words, number, None, starts, False, False, "-" if "-" in text else "")

    def _words(self, text: str, number: int, *, single: bool = False) -> list[str] | None:
        notes: list[str] = []
        words = words_in(text, notes.append, single=single)
        if words:
            self._notes.update(notes)
            self._minus_signs.update("0" if BITS in notes else "-" * ("-" in text))
            for note in notes:
                self._source.note(note, f"line {number}")
        return words

    def _made(
        self, words: list[str], number: int, text: str = "", doubt: str | None = None
    ) -> Line:
        """Without a text, the four words are known to be a quadruple."""
        if len(self._minus_signs) > 1:
            raise self._source.error(
                "the rows mix notations: both 0 and - stand in them", f"line {number}"
            )
        if JOINED in self._notes and not self._hints.order:
            doubt = doubt or f"{JOINED}; if that is meant, give --order"
        line = Line(
            words,
            number,
            doubt,
            self._after_gap,
            not text,
            "|" in text,
            "".join(self._minus_signs),
            text.isdigit(),
        )
        self._after_gap = False
        self._notes.clear()
        self._minus_signs.clear()
        self._skipped.clear()
        return line

    def line(self, number: int, text: str) -> Iterator[Line]:
        if (match := _ORDER_LINE.fullmatch(text)) and (line := self._order_line(match, number)):
            yield from self.flush()
            yield line
            return
        if "|" in text and _MARKDOWN_RULE.fullmatch(text) and (self._skipped or self._after_gap):
            return
        if (labels := self._labels(text, number)) is not None:
            for name, rest in labels:
                if name in self.labelled:
                    yield from self.flush()
                self.labelled[name] = self._words(rest, number, single=True) or [], number
            return
        if not self._continues() and (text or len(self.labelled) == 4):
            yield from self.flush()
        words = self._words(text, number)
        if words and self.labelled:
            next(reversed(self.labelled.values()))[0].extend(words)
        elif words := self._after_a_name(text, number) if words is None else words:
            yield from self.flush()
            yield self._made(words, number, text)
        elif not text or self._skipped:
            self._after_gap = True

    def _labels(self, text: str, number: int) -> list[tuple[str, str]] | None:
        before, *parts = _LABEL.split(text)
        if not parts or re.search(r"[-+]{2}|-1", before) or not is_prose(before):
            return None
        labels = [
            (name.upper(), rest.strip(" =:."))
            for name, rest in zip(parts[::2], parts[1::2], strict=True)
        ]
        for name, rest in labels:
            words = words_in(rest, lambda _: None, single=True)
            if words is None and (slip := stray_entry(rest)):
                raise self._source.error(f"in row {name}, {slip}", f"line {number}")
            if words is None or (not words and (len(labels) > 1 or re.search(r"\w", before))):
                return None
        return labels

    def _continues(self) -> bool:
        """A labelled row goes on until the next label; the last, until it is long enough."""
        lengths = [sum(map(len, parts)) for parts, _ in self.labelled.values()]
        return bool(lengths) and (len(lengths) < 4 or lengths[-1] < lengths[0])

    def flush(self) -> Iterator[Line]:
        labelled, self.labelled = self.labelled, {}
        rows = [labelled[name] for name in sorted(labelled) if labelled[name][0]]
        if not rows:
            return
        number, lists = min(first for _, first in rows), [parts for parts, _ in rows]
        is_square = all(len(parts) > 1 and {len(parts)} == set(map(len, parts)) for parts in lists)
        if is_square and (
            len(lists[0]) % 2 == 0
            or (
                any(map(is_shift, lists[0][1:], lists[0]))
                and any(map(is_shift, lists[-1][1:], lists[-1]))
            )
        ):
            whole = self._made([], number, "matrices")
            if len(lists[0]) % 2 == 0 or not _are_rows(lists):
                yield from (
                    whole._replace(words=[row], starts_paragraph=not at)
                    for parts in lists
                    for at, row in enumerate(parts)
                )
                return
        if len(rows) < 4:
            missing = next(name for name in "ABCD" if not labelled.get(name, [""])[0])
            raise self._source.error(f"row {missing} is missing", f"line {number}")
        doubt = "joined the lines under each label into one row; if that is meant, give --order"
        yield self._made(
            ["".join(parts) for parts in lists],
            number,
            "",
            doubt if is_square and not self._hints.order else None,
        )

    def _after_a_name(self, text: str, number: int) -> list[str]:
        """The words after `name =` or a number. Other text is a title, or else a damaged row."""
        start = _NUMBERING.match(text) or _NAME.match(text)
        rest = text[start.end() :] if start else text
        words = words_in(rest, lambda _: None)
        if words and (
            len(words) > 1 or (len(words[0]) > 2 and not rest.isdigit()) or len(rest) > 8
        ):
            self._after_gap = self._after_gap or not _NUMBERING.match(text)
            return self._words(rest, number) or []
        beside, remainder = rows_beside_text(text)
        if words is None and len(beside) in (1, 4):
            if is_prose(remainder) and sum(map(remainder.count, "+-")) < 4:
                self._source.note("ignored the text beside the rows", f"line {number}")
                return beside
            if len(beside) == 4:
                further = f"further columns, {shorten(remainder.strip())}, were not read; cut them"
                raise self._source.error(f"there are four rows, but {further}", f"line {number}")
        if codes_in(text) or not self._skipped:  # mere words between them do not break a table
            self._skipped = [*self._skipped[-3:], text]
        if complaint := self._complaint(text, rest, is_row=words is not None):
            raise self._source.error(complaint, f"line {number}")
        self._source.skip(number)
        return []

    def _complaint(self, text: str, rest: str, *, is_row: bool) -> str | None:
        """Why the text cannot be skipped."""
        if re.search(r"[1ij][\s,]+(?:\.\.\.?|…)[\s,]+-?[1i]", text):
            return "the program left entries out, and printed dots; print the array in full"
        codes = codes_in(text)
        are_numbers = 2 * sum(code.isdigit() and code not in "01" for code in codes) > len(codes)
        if not is_row and not are_numbers and (slip := stray_entry(rest)):
            return slip
        return None if is_prose(text) and not self._is_table() else _UNREAD

    def _is_table(self) -> bool:
        """Whether the last four lines of text are alike, with codes, entries or few symbols."""
        codes = [codes_in(text) for text in self._skipped]
        cells = [[token for cell in cells_in(text) for token in cell] for text in self._skipped]
        if len(cells) < 4 or len(set(map(len, cells))) > 1:  # it may be cut to three
            return len(cells) > 2 and all(len(max(["", *some], key=len)) > 4 for some in codes[-3:])
        symbols = [tokens if len(tokens) > 1 else list("".join(tokens)) for tokens in cells]
        is_drawn = len(symbols[0]) > 2 and 1 < len({x for line in symbols for x in line}) < 5
        has_entries = all(some and set(some) <= set("01+-") for some in codes)  # a row, downwards
        return is_drawn or has_entries or all(len("".join(some)) > 2 for some in codes)

    def _order_line(self, match: re.Match[str], number: int) -> Line | None:
        """`n A B C D`, where the rows may be half rows."""
        n, tokens, place = int(match[1]), re.findall(r"[-+10]+", match[2]), f"line {number}"
        notes: list[str] = []
        words = ["".join(words_in(token, notes.append) or ["?"]) for token in tokens]
        if n < 3 or any("?" in word for word in words):
            return None
        if n % 2 == 0 or any(len(word) not in (n // 2, n // 2 + 1, n - 1, n) for word in words):
            if not match[1].strip("01") or (not "".join(tokens).strip("01") and n < 4):
                return None
            lengths = ", ".join(str(len(word)) for word in words)
            raise self._source.error(
                f"rows of order {n} have {n} entries, or {n // 2} as half rows, not {lengths}",
                place,
            )
        for note in notes:
            self._source.note(note, place)
        rows, reading = whole_rows(words, n)
        if rows != words:
            self._source.note(reading, place)
        return Line(rows, number, is_quadruple=True)


def _are_rows(lists: list[list[str]]) -> bool:
    """Whether the square arrays under the labels are wrapped rows, of which three are symmetric."""
    rows = ["".join(parts) for parts in lists]
    is_circulant = all(all(map(is_shift, parts[1:], parts)) for parts in lists)
    return not is_circulant and len(rows) == 4 and all(row[1:] == row[:0:-1] for row in rows[1:])
