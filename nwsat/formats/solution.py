"""Reads an exported model's header, and an outside solver's answer to it."""

import re
from dataclasses import dataclass
from pathlib import Path

from nwsat.core.structure import Structure
from nwsat.formats.source import MAX_IDLE_LINES, Source, Tell, opened
from nwsat.support import strict
from nwsat.support.errors import shorten
from nwsat.support.released import MODEL_FORMAT

_HEADER_BYTES = 1 << 20  # the most ties that a structure may have take a fifth of this


@dataclass(frozen=True)
class Header:
    structure: Structure
    rows: list[list[int]]  # literals, true where an entry is -1


def read_header(path: Path, tell: Tell) -> Header:
    """The header leads every form: as comments, or as the name of a text or binary proto."""
    with opened(path, tell) as source:
        text = source.look_ahead(_HEADER_BYTES).decode("latin-1").replace("\0", "")
    if text.lstrip().startswith("name:"):
        text = text.replace("\\n", "\n").replace('\\"', '"')
    version = re.search(r"nwsat model (\d{1,9}):", text)
    if not version:
        raise source.error("this is not a model from `nwsat encode`: its header is missing")
    if int(version[1]) > MODEL_FORMAT:
        raise source.error(f"the model has the newer format {version[1]}; upgrade nwsat")
    job = re.search(r"job (\{.*\})", text)
    rows = [line.split() for line in re.findall(r"row [A-D]((?: -?\d{1,9})+)\s", text)[:4]]
    try:
        structure = Structure.of_record(strict.loads(job[1] if job else ""))
        if [len(row) for row in rows] != [structure.n] * 4:
            raise ValueError
    except (ValueError, TypeError, AttributeError, OverflowError, MemoryError):
        raise source.error("the model's header is damaged, or from a newer nwsat") from None
    return Header(structure, [[int(literal) for literal in row] for row in rows])


@dataclass(frozen=True)
class Verdict:
    status: str  # found, none or undecided
    values: dict[int, bool]


_STATUSES = {
    **dict.fromkeys(("SAT", "SATISFIABLE", "OPTIMUM", "OPTIMAL", "FEASIBLE"), "found"),
    **dict.fromkeys(("UNSAT", "UNSATISFIABLE", "INFEASIBLE"), "none"),
    **dict.fromkeys(("UNKNOWN", "INDET", "INDETERMINATE", "TIMEOUT", "TIMELIMIT"), "undecided"),
}
# The values may follow on the same line.
_STATUS = re.compile(r"(?:s\s+|status:\s*)?([A-Z]+)(?: FOUND)?((?:\s+-?\d+)*+)")
# What a solver that ran out of time prints in place of a status.
_GAVE_UP = re.compile(
    r"c UNKNOWN$|c (?:caught|raising) signal|.{0,9}INTERRUPTED|(?:wall|user|deterministic)_time:"
)
_VALUES = re.compile(r"(?:v(?:\s+|$)|(?=-?\d+(?:\s+-?\d+)*+$))(.*)")


def read_verdict(path: Path, tell: Tell, wanted: set[int]) -> Verdict:
    """Competition `s` and `v` lines, MiniSat's result file, or a CP-SAT response as text."""
    statuses: set[str] = set()
    values: dict[int, bool] = {}
    listed = last_filled = 0
    gave_up, ended, clash = False, [], None  # `ended` has the line on which each solution ends
    with opened(path, tell) as source:
        for number, line in source.lines():
            line, literals = line.strip(), []
            last_filled = number if line else last_filled
            gave_up = gave_up or bool(_GAVE_UP.match(line))
            if number - last_filled > MAX_IDLE_LINES:
                raise source.error(
                    f"over {MAX_IDLE_LINES} blank lines on end", f"line {last_filled + 1}"
                )
            if (status := _STATUS.fullmatch(line)) and status[1] in _STATUSES:
                statuses.add(_STATUSES[status[1]])
                literals = [_literal(source, token, number) for token in status[2].split()]
            elif line.startswith("solution:"):
                for value in re.findall(r"-?\d+", line):
                    listed += 1
                    literals.append(listed if value != "0" else -listed)
            elif match := _VALUES.match(line):
                literals = [_literal(source, token, number) for token in match[1].split()]
            for literal in literals:
                variable, value = abs(literal), literal > 0
                if variable in wanted and values.setdefault(variable, value) != value and not clash:
                    clash = source.error(
                        f"variable {variable} is both true and false", f"line {number}"
                    )
            ended += [number] if 0 in literals else []
    if clash and len(ended) > 1:
        count = "two" if len(ended) == 2 else len(ended)
        raise source.error(
            f"it holds {count} solutions, of which one ends here; keep one", f"line {ended[0]}"
        )
    if clash:
        raise clash
    if len(statuses) > 1:
        raise source.error("it holds several different verdicts")
    if not statuses and not values:
        if gave_up:
            return Verdict("undecided", values)
        raise source.error("found no `s` or `v` line of a solver")
    outcome = statuses.pop() if statuses else "found"
    if outcome == "found" and (missing := wanted - values.keys()):
        raise source.error(f"variable {min(missing)} has no value; are the `v` lines cut short?")
    return Verdict(outcome, values)


def _literal(source: Source, token: str, number: int) -> int:
    match = re.fullmatch(r"([-~]?)x?(\d{1,12})", token)
    if not match:
        raise source.error(f"{shorten(token)} is not a literal", f"line {number}")
    return -int(match[2]) if match[1] else int(match[2])
