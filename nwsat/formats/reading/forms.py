"""The forms in which a text gives rows. FORMS lists them in the order in which they are tried.

A form returns None, and takes no line, unless the page begins with it. Otherwise it takes its
lines, and returns their rows.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from math import gcd

from nwsat.core.family import MAX_ORDER
from nwsat.formats.reading import notations, prose
from nwsat.formats.reading.found import MAX_MATRIX_ORDER, Guess, Line, Statement
from nwsat.formats.reading.page import Page
from nwsat.formats.reading.values import whole_rows
from nwsat.formats.reading.words import BORDERS, SCALED, cells_in, scaled_word, words_in
from nwsat.support.errors import shorten

Rows = list[Line] | None

_RULE = re.compile(r"\[?[+|]?(?:\s*:?-{2,}:?\s*[+|])+(?:\s*:?-{2,}:?\s*)?\]?")
_ORDER = re.compile(r"(?:\b[nv]\s*[=:]|\b[Oo]rder\s*[=:]?|^(?=\d+$))[\s$]*(\d{1,4})\b")
_ORDER_KEY = re.compile(r"(?:[nv]|[Oo]rder) ?[=:] ?\d+[,;]?")
_KEYS = re.compile(r"(?:(?![A-Da-d]\b)[^\W\d]\w{0,9} ?[=:] ?\d{1,4}[,; ]*){1,7}")
_ORDER_LINE = re.compile(r"(\d{1,4})((?:[\s,;]+[-+10]+){4})[\s,;]*")
_PARAMETERS = re.compile(
    r"[([]\s*(\d{1,9})\s*;\s*(\d{1,9}(?:\s*,\s*\d{1,9}){3})\s*(?:;\s*-?\d+\s*)?[])]:?"
)
_SET = re.compile(r"[\[{(]([-.\d\s,]*)[]})]")
_GROUP = re.compile(rf"[nv]\s*=\s*(\d{{1,9}})[,;\s]*H\s*=\s*{_SET.pattern}\s*[,;.]?")
_ORBITS = re.compile(rf"\w+\s*=\s*H\s*[*·.]?\s*{_SET.pattern}\s*[,;.]?")
_CODED = re.compile(r"""(?:[A-Za-z][\w{}]{0,20}\s*(?::=|<-|[=:]))?([\dA-Fa-fx\s,;&|"[\]{}()]*)""")
_LABEL = re.compile(
    r"""(?<![\w(/])(?:[Rr]ow\s)?([A-Da-d])(?:_?\d{1,4})?(?!\w)["'$}*]{0,2}\s{0,40}(?::=|<-\s|[=:&,;|\t]|(?<=\s)|$)"""
)
_NAME = re.compile(r"""[A-Za-z_"][^=:[\]]{0,60}(?::=|<-|[=:])\s*""")
_NUMBERING = re.compile(r"\(?\d+[.:)]\s+(?=\S)")
_LINES_OF_A_FAMILY = 12


def _blank(page: Page) -> Rows:
    """Or nothing but brackets."""
    if page[0][:1].isalnum() or cells_in(page[0]) or _SET.search(page[0]):
        return None
    if not page.take()[1]:
        page.end_block()
    return []


def _rule(page: Page) -> Rows:
    """A rule in a table with bars; or dashes, or a count such as 11, of no row's length."""
    text, above = page[0], page.last_row
    if _RULE.fullmatch(text):
        has_bars = "|" in page.below() or bool(above and above.has_bars)
        is_rule = not above if "|" in text else has_bars
    elif re.fullmatch(r"-{3,}|[01]{1,4}", text) and page.hints.notation != "columns":
        below = words_in(page.below(), lambda _: None) or [""]
        near = [below, above.words] if above else [below]
        is_rule = all(len(text) not in (len(words[0]), len("".join(words))) for words in near)
        is_among_digits = page.below().isdigit() and len(page.below()) == len(text)
        is_rule &= len(text) != page.last_length and not is_among_digits
    else:
        return None
    if not is_rule:
        return None
    page.source.skip(page.take()[0])
    return []


def _keys(page: Page) -> Rows:
    """A line such as `v = 13, n = 52`."""
    if not _KEYS.fullmatch(page[0]) or not (stated := _ORDER.findall(page[0])):
        return None
    page.statement, page.is_just_stated = Statement(map(int, stated), is_formal=True), True
    page.source.skip(page.take()[0])
    page.end_block()
    return []


def _orbits(page: Page) -> Rows:
    """`n = 7, H = {1, 2, 4}`, and four lines such as `A = H * {0, 3}`."""
    if not (heading := _GROUP.fullmatch(page[0])):
        return None
    n, number = int(heading[1]), page.take()[0]
    if n % 2 == 0 or n > MAX_ORDER:
        raise page.error(f"n must be odd, and at most {MAX_ORDER}", number)
    group = {g % n for g in notations.members_in(heading[2])}
    products = {g * h % n for g in group for h in group}
    if not group or products != group or any(gcd(g, n) > 1 for g in group):
        raise page.error(f"H is no group of units modulo {n}; list all its members", number)
    words, lists = [], heading[2]
    for name in "ABCD":
        at, text = next(page.filled(), (number, ""))
        if not (row := _ORBITS.fullmatch(text)):
            raise page.error(f"a row such as `{name} = H * {{0, 1}}` should follow H", at)
        minus = {g * k % n for g in group for k in notations.members_in(row[1])}
        words.append("".join("+-"[k in minus] for k in range(n)))
        lists += f",{row[1]}"
    page.note("read orbits of H: each row is -1 on those that are listed", number)
    page.statement = Statement([n])
    return [page.quadruple(words, number, _of_ranges(page, lists))]


def _difference_family(page: Page) -> Rows:
    """The parameters (n; k1, k2, k3, k4; lambda), and four sets of those sizes."""
    if not (parameters := _PARAMETERS.match(page[0])):
        return None
    n, sizes = int(parameters[1]), notations.members_in(parameters[2])
    number, text = page.take()
    lists = _SET.findall(text[parameters.end() :])
    for _, text in islice(page.filled(), _LINES_OF_A_FAMILY if len(lists) < 4 else 0):
        lists += [text] if re.fullmatch(r"[-\d\s,]+", text) else _SET.findall(text)
        if len(lists) >= 4 or not prose.is_prose(_SET.sub("", text).strip("-0123456789, ")):
            break
    sets = list(map(notations.members_in, lists))
    if sorted(map(len, sets)) != sorted(sizes) or not (words := notations.rows_of_sets(sets, n)):
        wanted = f"four sets of these sizes should follow, modulo an odd n to {MAX_ORDER}"
        raise page.error(wanted, number)
    page.note("read a difference family: each set has the positions of -1", number)
    page.statement = Statement([n])
    return [page.quadruple(words, number, _of_ranges(page, ",".join(lists)))]


def _of_ranges(page: Page, lists: str) -> Guess | None:
    span = re.search(r"\d+\s*(?:-|\.\.?)\s*\d+", lists)
    reading = span and f"read {span[0]} as {notations.members_in(span[0])}"
    return page.hints.guess(reading, "sets") if reading else None


def _order_and_rows(page: Page) -> Rows:
    """`n A B C D`, where the rows may be half rows."""
    if not (match := _ORDER_LINE.fullmatch(page[0])):
        return None
    n, tokens = int(match[1]), re.findall(r"[-+10]+", match[2])
    words = ["".join(words_in(token, lambda _: None) or []) for token in tokens]
    if n < 3 or not all(words):
        return None
    if n % 2 == 0 or any(len(word) not in (n // 2, n // 2 + 1, n - 1, n) for word in words):
        if not match[1].strip("01") or (not "".join(tokens).strip("01") and n < 4):
            return None
        lengths = ", ".join(str(len(word)) for word in words)
        wanted = f"rows of order {n} have {n} entries, or {n // 2} as half rows, not {lengths}"
        raise page.error(wanted, page.number())
    rows, reading = whole_rows(words, n)
    guess = None if rows == words else page.hints.guess(reading, "half-rows")
    page.statement = Statement([n])
    return [page.quadruple(rows, page.take()[0], guess)]


def _coded(page: Page) -> Rows:
    """Lines of digits, in one of the notations."""
    if page.number() <= page.uncoded_until or page.hints.notation in ("signs", "half-rows"):
        return None
    rows: list[list[str]] = []
    firsts: list[int] = []  # of each row: its line, or the line with the name above it
    ends: dict[int, int] = {}  # how many lines so many rows fill
    at = start = 0
    while at <= MAX_MATRIX_ORDER and (text := page[at]) and (match := _CODED.fullmatch(text)):
        if _PARAMETERS.match(text) or _ORDER_KEY.fullmatch(text):
            break
        some, at = _tokens_in(match[1]), at + 1
        if some:
            rows += some
            firsts += [page.number(start)] * len(some)
            ends[len(rows)] = start = at
        elif not re.search(r"[=:[({]", match[0]):
            start = at
    if not rows:
        return None
    if not page.hints.notation and not "".join(map("".join, rows)).strip("01"):
        page.uncoded_until = page.number(at - 1)
        return None
    is_whole_file = page.number() == 1 and not page.has(1) and len(page[0]) in (3, 5)
    order = page.order or (len(page[0]) if is_whole_file else None)
    arrays = list(notations.decoded(rows, replace(page.hints, order=order)))
    while arrays and arrays[-1][1].stop not in ends:
        arrays.pop()
    if not arrays and notations.may_be_other_roots(rows):
        raise page.error(f"this square may be {notations.OTHER_ROOTS}", page.number())
    lines = []
    for words, taken, guess in arrays:
        page.end_block()
        if len(words[0]) % 2:
            lines.append(page.quadruple(words, firsts[taken.start], guess))
        else:
            lines += [page.line([word], firsts[taken.start], guess) for word in words]
    page.taken(ends[arrays[-1][1].stop] if arrays else 0)
    return lines or None


def _tokens_in(body: str) -> list[list[str]]:
    """The rows of a line of digits."""
    if body.isalnum():
        return [[body]]
    if re.search(r"[\[{(]\s*[]})]", body):  # only a set can be empty
        return [members.replace(",", " ").split() for members in _SET.findall(body)]
    cells = cells_in(body)
    are_digits = all(len(cell) == 1 and len(cell[0]) == 1 for cell in cells)
    is_one_row = len(cells) > 1 and are_digits and not _SET.search(body)
    return [[cell[0] for cell in cells]] if is_one_row else cells


def _labelled(page: Page) -> Rows:
    """Rows after the labels A to D, in any order. A row goes on until the next label."""
    if not (first := _labels(page)):
        return None
    number, parts = page.number(), dict[str, list[Line]]()
    while page.has(0):
        lengths = [sum(line.width for line in lines) for lines in parts.values()]
        if len(parts) == 4 and lengths[-1] >= max(1, lengths[0]):
            break
        if labels := _labels(page) if parts else first:
            if labels.keys() & parts.keys():
                break
            at = page.take()[0]
            for name, rest in labels.items():
                page.end_block()
                parts[name] = [line] if (line := page.signs(rest, at, single=True)) else []
        elif not cells_in(page[0]):
            page.take()
        elif _rule(page) is not None:
            continue
        elif line := page.signs(page[0], page.number()):
            parts[next(reversed(parts))].append(line)
            page.take()
        elif any(lengths) and prose.is_prose(page[0]) and not prose.stray_entry(page[0]):
            prose.skip(page)
        else:
            break
    return _under_labels(page, {name: parts[name] for name in sorted(parts) if parts[name]}, number)


def _labels(page: Page) -> dict[str, str]:
    """The text after each label of the first line, if it is all rows."""
    before, *parts = _LABEL.split(page[0])
    lead = before.strip("$ ")
    if not parts or (lead and (re.search(r"[-+]{2}|-1", lead) or not prose.is_prose(before))):
        return {}
    labels = {a.upper(): b.strip(" =:.") for a, b in zip(parts[::2], parts[1::2], strict=True)}
    for name, rest in labels.items():
        words = words_in(rest, lambda _: None, single=True)
        if words is None and (slip := prose.stray_entry(rest)):
            raise page.error(f"in row {name}, {slip}", page.number())
        if words is None or (not words and (len(labels) > 1 or re.search(r"\w", before))):
            return {}
    return labels if 2 * len(labels) == len(parts) else {}


def _under_labels(page: Page, parts: dict[str, list[Line]], number: int) -> list[Line]:
    """Squares are passed on as they stand, since they may be matrices or wrapped rows."""
    lists = [[word for line in lines for word in line.words] for lines in parts.values()]
    lines = [line for lines in parts.values() for line in lines]
    are_squares = all(len(words) > 1 and {len(words)} == set(map(len, words)) for words in lists)
    is_large_matrix = len(lists) == 1 and len(lists[0]) >= MAX_ORDER  # of which more is to come
    if are_squares or is_large_matrix:
        return [replace(line, words=[word], guess=None) for line in lines for word in line.words]
    if missing := [name for name in "ABCD" if name not in parts]:
        raise page.error(f"row {missing[0]} is missing", number)
    if len({line.in_bits for line in lines if "-" in "".join(line.words)}) > 1:
        raise page.error("the rows mix notations: both 0 and - stand in them", number)
    guess = next((line.guess for line in lines if line.guess), None)
    if any(len(line.words) > 1 for line in lines):
        guess = page.hints.guess("joined the rows under each label into one")
    return [page.quadruple(["".join(words) for words in lists], number, guess)]


def _signs(page: Page) -> Rows:
    """Nothing but rows."""
    if not (line := page.signs(page[0], page.number())):
        return None
    page.take()
    return [line]


def _named(page: Page) -> Rows:
    """Rows after `name =` or after a number such as `1.`."""
    rest = after_name(page[0])
    words = words_in(rest, lambda _: None) or []
    is_row = len(rest) > 8 or (len("".join(words)) > 2 and not rest.isdigit())
    if len(words) < 2 and not (words and is_row):
        return None
    if _NAME.match(page[0]) and len(words) > 1:
        page.end_block()
    return [line] if (line := page.signs(rest, page.take()[0])) else []


def _scaled(page: Page) -> Rows:
    """The rows of a unitary matrix: each entry is over the square root of the order."""
    cells = [cell for cell in BORDERS.split(after_name(page[0])) if cell.strip(", ")]
    if all(len(cell.split()) == 1 and "," not in cell for cell in cells):  # one entry each
        cells = [" ".join(cells)]
    words = [scaled_word(cell) for cell in cells]
    if not all(words):
        return None
    number = page.take()[0]
    return [page.line([word], number, page.hints.guess(SCALED)) for word in words]


def _beside_text(page: Page) -> Rows:
    """One row or four in a sentence, such as `found ++-+-+- in 2 s`."""
    words, rest = prose.rows_beside_text(page[0])
    if len(words) in (1, 4) and prose.is_prose(rest) and sum(map(rest.count, "+-")) < 4:
        page.note("ignored the text beside the rows", page.number())
        line = page.line(words, page.take()[0])
        line.statement = _stated_in(rest) or line.statement
        return [line]
    if len(words) == 4:
        further = f"further columns, {shorten(rest.strip())}, were not read; cut them"
        raise page.error(f"there are four rows, but {further}", page.number())
    return None


def _prose(page: Page) -> Rows:
    """A title or a remark. Anything else that comes this far is refused."""
    if not page.is_just_stated:
        page.statement = _stated_in(page[0]) or page.statement
    prose.skip(page, after_name(page[0]))
    return []


def _stated_in(text: str) -> Statement | None:
    return Statement(map(int, orders)) if (orders := _ORDER.findall(text)) else None


def after_name(text: str) -> str:
    start = _NUMBERING.match(text) or _NAME.match(text)
    return text[start.end() :] if start else text


FORMS: tuple[Callable[[Page], Rows], ...] = (
    _blank,
    _rule,
    _keys,
    _orbits,
    _difference_family,
    _order_and_rows,
    _coded,
    _labelled,
    _signs,
    _named,
    _scaled,
    _beside_text,
    _prose,
)
