"""The text as a form sees it: lines that it may look ahead at, and then take."""

from collections import deque
from collections.abc import Iterable, Iterator

from nwsat.formats.reading.found import NO_STATEMENT, Guess, Hints, Line
from nwsat.formats.reading.lines import Text
from nwsat.formats.reading.words import BITS, JOINED, words_in
from nwsat.formats.source import Source
from nwsat.support.errors import InputError


class Page:
    def __init__(self, source: Source, lines: Iterable[Text], hints: Hints) -> None:
        self.source, self.hints = source, hints
        self._lines, self._ahead = iter(lines), deque[Text]()
        self.statement, self.block = NO_STATEMENT, 0
        self.last_row: Line | None = None  # since the last blank line or prose
        self.prose: list[str] = []  # the last few lines that were skipped, since a row
        self.is_just_stated = False  # by keys, and no row has come since
        self.last_length = 0  # of the last row of all
        self.uncoded_until = 0  # no notation fits the lines up to this one

    def has(self, distance: int) -> bool:
        while len(self._ahead) <= distance and (line := next(self._lines, None)):
            self._ahead.append(line)
        return distance < len(self._ahead)

    def __getitem__(self, distance: int) -> str:
        """The text of a line ahead. Past the end all are blank."""
        return self._ahead[distance][1] if distance < len(self._ahead) or self.has(distance) else ""

    def number(self, distance: int = 0) -> int:
        return self._ahead[distance][0]

    def below(self) -> str:
        """The next line but one that is not blank, if it is near."""
        return next(filter(None, map(self.__getitem__, range(1, 5))), "")

    def take(self) -> Text:
        self.has(0)
        return self._ahead.popleft()

    def taken(self, count: int) -> list[Text]:
        return [self.take() for _ in range(count)]

    def filled(self) -> Iterator[Text]:
        """Takes lines for as long as they are asked for, and leaves out the blank ones."""
        while self.has(0):
            if (line := self.take())[1]:
                yield line

    @property
    def order(self) -> int | None:
        return self.hints.order or self.statement.odd_order

    def end_block(self) -> None:
        self.block, self.last_row = self.block + 1, None

    def line(self, words: list[str], number: int, guess: Guess | None = None) -> Line:
        self.last_row = Line(words, number, self.block, self.statement, guess)
        self.last_length, self.is_just_stated = len(words[0]), False
        self.prose.clear()
        return self.last_row

    def quadruple(self, words: list[str], number: int, guess: Guess | None = None) -> Line:
        line = self.line(words, number, guess)
        line.is_quadruple = True
        return line

    def signs(self, text: str, number: int, *, single: bool = False) -> Line | None:
        """The rows of a text that holds nothing else."""
        notes: list[str] = []
        if not (words := words_in(text, notes.append, single=single)):
            return None
        line = self.line(words, number, self.hints.guess(JOINED) if JOINED in notes else None)
        line.has_bars, line.in_bits = "|" in text, BITS in notes
        return line

    def note(self, text: str, number: int) -> None:
        self.source.note(text, f"line {number}")

    def error(self, text: str, number: int) -> InputError:
        return self.source.error(text, f"line {number}")
