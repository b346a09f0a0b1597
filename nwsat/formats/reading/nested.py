"""Finds the arrays in a JSON or YAML tree, wherever they stand."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import gcd
from typing import Any

from nwsat.core.family import MAX_ORDER
from nwsat.formats.reading import notations
from nwsat.formats.reading.found import (
    MAX_MATRIX_ORDER,
    NO_STATEMENT,
    Guess,
    Hints,
    Line,
    Statement,
)
from nwsat.formats.reading.prose import is_prose
from nwsat.formats.reading.text import lines_in_text
from nwsat.formats.reading.words import BITS, Note, tidy, words_in
from nwsat.formats.source import Source
from nwsat.formats.tree import MAX_DEPTH
from nwsat.support.errors import shorten

_ORDER_KEYS = ("N", "V", "ORDER")
_ORBIT_SIGNS = "read one sign for each orbit of the multiplier, in the order of their least members"
_WEIGHTS = {"0": 0, "1": 1, "-1": 1, "+": 1, "-": 1}
_EXPLAINED = re.compile("sum|psd|paf|spect|corr|sequence|fix|type_ii|shift|sign", re.IGNORECASE)


def arrays_in_tree(source: Source, tree: Any, hints: Hints) -> Iterator[list[Line]]:
    for lines in _Walk(source, hints).arrays(tree):
        if key := re.sub(r"\[\d+\]", "", str(lines[0].place)).replace("['rows']", ""):
            source.note(f"took the rows under {key}")
        yield lines


@dataclass(frozen=True)
class _Walk:
    source: Source
    hints: Hints
    statement: Statement = NO_STATEMENT  # of the nearest mapping that has one
    multiplier: int | None = None  # likewise
    place: str = ""
    depth: int = 0

    def _below(self, key: object) -> "_Walk":
        return replace(self, place=f"{self.place}[{shorten(key)}]", depth=self.depth + 1)

    def _line(self, word: str, block: int = 0, guess: Guess | None = None) -> Line:
        return Line([word], self.place, block, self.statement, guess)

    def arrays(self, node: Any) -> Iterator[list[Line]]:
        if self.depth > MAX_DEPTH:
            raise self.source.error(f"nested more than {MAX_DEPTH} deep")
        if isinstance(node, dict):
            yield from self._in_mapping(node)
        elif isinstance(node, list):
            yield from self._in_list(node)
        elif isinstance(node, str) and (lines := self._in_text(node)):
            yield lines

    def _in_mapping(self, node: dict[str, Any]) -> Iterator[list[Line]]:
        named = {key.strip().upper(): key for key in node}
        scalars = {name: _scalar(node[key]) for name, key in named.items()}
        numbers = {name: int(x) for name, x in scalars.items() if re.fullmatch(r"\d{1,4}", x)}
        walk = replace(self, multiplier=numbers.get("MULTIPLIER", self.multiplier))
        rest = dict(node)
        if orders := [numbers[key] for key in _ORDER_KEYS if key in numbers]:
            walk = replace(walk, statement=Statement(orders, is_formal=True))
        if node and all(key.isdecimal() and isinstance(value, dict) for key, value in node.items()):
            columns = [list(column.values()) for column in node.values()]  # as pandas writes them
            rows = [list(row) for row in zip(*columns, strict=False)]
            if len(set(map(len, columns))) == 1 and (lines := walk._array(rows)):
                yield lines
                return
        if all(name in named for name in "ABCD"):
            rows = [_listed(node[named[name]]) for name in "ABCD"]
            if lines := walk._four_matrices(rows) or walk._array(rows):
                yield lines
                rest = {k: v for k, v in node.items() if k.strip().upper() not in tuple("ABCD")}
        for key in ("pins", "ties", "command"):  # parts of a job, in nwsat's own output
            rest.pop(key, None)
        lone = {key: value for key, value in rest.items() if _is_long_row(value)}
        if lone:
            yield walk._array(list(lone.values())) or [
                walk._below(key)._line(_word(value, self.source.note) or "")
                for key, value in lone.items()
            ]
        for key, value in rest.items():
            if key not in lone:
                yield from walk._below(key).arrays(value)

    def _in_list(self, node: list[Any]) -> Iterator[list[Line]]:
        is_one_row = (not self.place and len(node) == 4) or _is_long_row(node)
        if is_one_row and (word := _word(node, self.source.note)):
            yield [self._line(word)]  # order 1, or four rows run together
            return
        if lines := self._four_matrices(node) or self._array(node):
            yield lines
            return
        for at, value in enumerate(node):
            yield from self._below(at).arrays(value)

    def _in_text(self, text: str) -> list[Line]:
        if len(text.split(maxsplit=4)) < 4 or is_prose(text):
            return []
        lines = lines_in_text(self.source, enumerate(text.splitlines(), 1), self.hints)
        return [replace(line, place=self.place, statement=self.statement) for line in lines]

    def _array(self, nodes: list[Any], height: int = MAX_MATRIX_ORDER) -> list[Line]:
        """The lines of a list of rows. A list of other things gives none; a slip, an error."""
        if len(nodes) < 2 or all(isinstance(node, int | float | None) for node in nodes):
            return self._unread(nodes)
        are_entries = all(isinstance(node, str) and len(node) < 3 for node in nodes)
        if are_entries and len(nodes) not in (4, len(nodes[0])):
            return []  # one row, with its entries as text
        if all(isinstance(node, str) and _holds_rows(node) for node in nodes):
            return []  # each is a text of its own
        notes: list[list[str]] = [[] for _ in nodes]
        words = [_word(node, own.append) for node, own in zip(nodes, notes, strict=True)]
        if (self.hints.notation or not all(words)) and (lines := self._in_notation(nodes)):
            return lines
        if all(words):
            for text in (text for own in notes for text in own):
                self.source.note(text, self.place)
            return self._by_orbits(list(map(str, words))) or [
                replace(self._line(str(word), at // height), in_bits=BITS in own)
                for at, (word, own) in enumerate(zip(words, notes, strict=True))
            ]
        if all(isinstance(node, list) and any(type(x) is float for x in node) for node in nodes):
            return self._in_text("\n".join(map(str, nodes)))
        if _are_damaged_rows(nodes, words):
            at = words.index(None)
            raise self.source.error(
                f"{shorten(nodes[at])} is not a row of +1 and -1", f"{self.place}[{at}]"
            )
        return self._unread(nodes)

    def _four_matrices(self, nodes: list[Any]) -> list[Line]:
        if len(nodes) != 4 or not all(map(_is_square, nodes)) or len(set(map(len, nodes))) > 1:
            return []
        return self._array([row for matrix in nodes for row in matrix], len(nodes[0]))

    def _by_orbits(self, words: list[str]) -> list[Line]:
        """Rows with one sign for each orbit of the multiplier that the file states."""
        stated = [self.hints.order] if self.hints.order else self.statement.orders
        for n in (order // (order & -order) for order in stated):
            if self.multiplier and n <= MAX_ORDER and gcd(self.multiplier, n) == 1:
                guess = self.hints.guess(_ORBIT_SIGNS)
                if rows := notations.rows_of_orbit_signs(words, n, self.multiplier):
                    return [self._line(row, guess=guess) for row in rows]
        return []

    def _unread(self, nodes: list[Any]) -> list[Line]:
        """Refuses four or more things that could be rows in a code, unless they are explained."""
        are_sets = all(isinstance(n, list) and all(type(x) is int for x in n) for n in nodes)
        are_codes = all(isinstance(node, int | str) and len(str(node)) > 2 for node in nodes)
        is_shaped = len(nodes) == 4 or (len(nodes) > 4 and not isinstance(nodes[0], int))
        if is_shaped and (are_sets or are_codes) and not is_prose(" ".join(map(str, nodes))):
            columns = zip(*(x if are_sets else str(x) for x in nodes), strict=False)
            weights = {sum(_WEIGHTS.get(str(x), 2) for x in column) for column in columns}
            if weights != {1} and not _EXPLAINED.search(self.place):  # T-sequences have weight 1
                raise self.source.error("this holds data that was not read as ±1 rows", self.place)
            self.source.note("skipped a list that is not ±1 rows", self.place)
        return []

    def _in_notation(self, nodes: list[Any]) -> list[Line]:
        rows = [[str(x) for x in node] if isinstance(node, list) else [str(node)] for node in nodes]
        if not all(token.isalnum() for row in rows for token in row):
            return []
        if not self.hints.notation and _EXPLAINED.search(self.place):
            return []
        hints = replace(self.hints, order=self.hints.order or self.statement.odd_order)
        arrays = list(notations.decoded(rows, hints))
        if arrays and arrays[-1][1].stop == len(rows):
            return [self._line(x, at.start, guess) for words, at, guess in arrays for x in words]
        if notations.may_be_other_roots(rows):
            raise self.source.error(f"this square may be {notations.OTHER_ROOTS}", self.place)
        return []


def _scalar(node: Any) -> str:
    return str(node) if isinstance(node, int | str) else ""


def _holds_rows(text: str) -> bool:
    """Whether it is several rows, and not one in groups."""
    words = words_in(tidy(" ; ".join(text.splitlines())), lambda _: None) or []
    return len(words) >= 4 and len(text.split(maxsplit=4)) >= 4


def _is_square(node: Any) -> bool:
    rows = node if isinstance(node, list) else []
    return len(rows) > 1 and all(isinstance(x, list | str) and len(x) == len(rows) for x in rows)


def _listed(node: Any) -> Any:
    """A column of pandas is a mapping from the row numbers."""
    return list(node.values()) if isinstance(node, dict) and all(map(str.isdecimal, node)) else node


def _word(node: Any, note: Note) -> str | None:
    if isinstance(node, str) and node and not node.strip("+-"):
        return node
    if isinstance(node, int | str) and not isinstance(node, bool):
        words = words_in(tidy(str(node), note), note)
        return words[0] if words and len(words) == 1 else None
    if not isinstance(node, list) or not node or any(isinstance(x, list | dict) for x in node):
        return None
    # The extra entry in front makes even a single one read as an entry, not as a word.
    entries = (str(int(x) if isinstance(x, bool) else x) for x in node)
    words = words_in(tidy(", ".join(["1", *entries]), note), note) or []
    return words[0][1:] if len(words) == 1 and len(words[0]) == len(node) + 1 else None


def _is_long_row(node: Any) -> bool:
    """Too long to be a number or a list of settings."""
    word = None if isinstance(node, int) else _word(node, lambda _: None)
    return bool(word and len(word) > 4 and len(set(word)) > 1 and "-" in str(node))


def _are_damaged_rows(nodes: list[Any], words: list[str | None]) -> bool:
    """Most entries are signs. Rows with many zeros, such as T-sequences, are something else."""
    rows = [word for word in words if word]
    if 4 * len(rows) >= 3 * len(words) and len(set(map(len, rows))) == 1 and len(rows[0]) > 1:
        return True
    if not all(isinstance(node, list | str) for node in nodes) or len(set(map(len, nodes))) > 1:
        return False
    entries = [str(entry) for node in nodes for entry in node]
    signs = sum(entry in ("+", "-", "1", "-1", "i", "j", "-i", "1.0", "-1.0") for entry in entries)
    is_shaped = len(nodes) in (4, len(nodes[0])) and len(nodes[0]) > 1
    return is_shaped and signs >= 0.7 * len(entries) and any("-" in entry for entry in entries)
