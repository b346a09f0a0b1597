"""The library's functions. docs/library.md describes them."""

import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from nwsat import referee
from nwsat.core.bits import batches, signs_of
from nwsat.core.family import odd_order, odd_orders
from nwsat.core.quadruple import Quadruple
from nwsat.formats.convert import convert
from nwsat.formats.reading import (
    Hints,
    Quadruples,
    WholeMatrix,
    items_in_array,
    read_items,
    read_quadruples,
)
from nwsat.lean import prove as proving
from nwsat.lean.prove import Proof
from nwsat.record import known as record
from nwsat.record.known import Knowledge
from nwsat.record.prospects import open_jobs, structures_of
from nwsat.referee import verify as verifying
from nwsat.referee.equivalent import Equivalence, compare
from nwsat.referee.result import Audit
from nwsat.referee.verify import Verification
from nwsat.runs.progress import occasional
from nwsat.search import classify as classifying
from nwsat.search import find as finding
from nwsat.search.instances import Report, carried_out, checked
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, Finding
from nwsat.support.errors import EngineError, InputError, located

__all__ = [
    "Audit",
    "Classification",
    "EngineError",
    "Equivalence",
    "Finding",
    "InputError",
    "Knowledge",
    "Proof",
    "Quadruple",
    "Report",
    "Verification",
]

StrPath = str | os.PathLike[str]
Checkable = StrPath | ArrayLike
Function = TypeVar("Function", bound=Callable[..., Any])

_PROGRESS_SECONDS = 2
_SHARED_OPTIONS = """
    The structure:
        type: "i" if a multiplier u of order 3 fixes all rows; "ii" if it fixes A and cycles B, C,
        D. u: that multiplier. Without it, every one is tried.
        fix: a multiplier, or several, that fix all four rows.
        almost_symmetric: A is symmetric except at positions 1 and n - 1.
        williamson: A is symmetric.
        good: A - I is skew.
        row_sums: of A, B, C and D, up to sign.
        rows: pins by letter, such as {"A": "+-???"}. A pin may be an array, with 0 where it is
        free.
        ties: equations between entries, such as ["C = D", "b[k] = -a[k] for k > 0"].
    The engine:
        engine: "auto", "cpsat", "sat", "join", or one method of the join: "parity", "moments",
        "triples", "pairs", "completion". "lifts" and "norm" are for find, and "paper" is for
        classify.
        solver, encoding: the PySAT solver and the cardinality encoding of the engine "sat".
        sieve: False gives a solver one model over all four rows.
        seed: varies a find. With one worker, the same seed repeats exactly.
        proof: a folder for the DRAT proof of a find's "none", with engine="sat" and sieve=False.
        certificate: a folder for a proof that the list is whole, or of a find's "none". It implies
        engine="sat" and sieve=False. `audit` checks it.
    The limits:
        timeout: seconds, or a time such as "5m". Running out is a result, not an exception.
        workers: threads or solver processes. The default is the cores that may be used.
        memory: bytes, or a size such as "2G".
        force: start even a job that is estimated at over a day.
    Long work:
        run: a run file, which records the work and resumes it.
        shard: "I/M" or (I, M), a share of the work. It needs `run`.
        scheduler: the address of a Dask scheduler, or a Client.
        device: "auto", "cpu", or "cuda" for an NVIDIA card, which only the engine "norm" can use.
        progress: print a line of progress to stderr every few seconds.
    """


def _with_shared_options(function: Function) -> Function:
    function.__doc__ = (function.__doc__ or "") + _SHARED_OPTIONS
    return function


def _watch(progress: bool) -> Watch | None:
    return (
        occasional(lambda now: print(now, file=sys.stderr, flush=True), _PROGRESS_SECONDS)
        if progress
        else None
    )


def _given(arguments: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in arguments.items() if key not in ("n", "path", "progress")}


@_with_shared_options
def find(
    n: int,
    *,
    count: int = 1,
    plan: bool = True,
    type: str | None = None,
    u: int | None = None,
    fix: int | Iterable[int] | None = None,
    almost_symmetric: bool = False,
    williamson: bool = False,
    good: bool = False,
    row_sums: Iterable[int] | None = None,
    rows: Mapping[str, Any] | None = None,
    ties: str | Iterable[str] | None = None,
    engine: str | None = None,
    solver: str | None = None,
    encoding: str | None = None,
    sieve: bool = True,
    seed: int | None = None,
    proof: StrPath | None = None,
    certificate: StrPath | None = None,
    timeout: float | str | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    force: bool = False,
    run: StrPath | None = None,
    shard: str | tuple[int, int] | None = None,
    scheduler: Any = None,
    device: str | None = None,
    progress: bool = False,
) -> Finding:
    """Search for one quadruple of odd order n, or for `count` inequivalent ones.

    With no structure it follows a plan of structures, unless `plan` is False.

    >>> result = find(13, type="ii", u=3, engine="join")
    >>> result.status, result.rows.shape
    ('found', (4, 13))
    """
    return finding.find(n, _given(locals()), _watch(progress))


@_with_shared_options
def classify(
    n: int,
    *,
    structured: bool = False,
    mass: bool = False,
    type: str | None = None,
    u: int | None = None,
    fix: int | Iterable[int] | None = None,
    almost_symmetric: bool = False,
    williamson: bool = False,
    good: bool = False,
    row_sums: Iterable[int] | None = None,
    rows: Mapping[str, Any] | None = None,
    ties: str | Iterable[str] | None = None,
    engine: str | None = None,
    solver: str | None = None,
    encoding: str | None = None,
    sieve: bool = True,
    seed: int | None = None,
    proof: StrPath | None = None,
    certificate: StrPath | None = None,
    timeout: float | str | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    force: bool = False,
    run: StrPath | None = None,
    shard: str | tuple[int, int] | None = None,
    scheduler: Any = None,
    device: str | None = None,
    progress: bool = False,
) -> Classification:
    """List the equivalence classes of order n that contain a quadruple of the given structure.

    With `structured`, each is listed by a member that shows the structure, and not by its canonical
    form. With `mass`, the ordered quadruples that have the structure are counted too.

    >>> result = classify(13)
    >>> result.complete, result.classes, result.williamson, result.good
    (True, 24, 4, 6)
    """
    return classifying.classify(n, _given(locals()), _watch(progress))


def run(
    path: StrPath,
    *,
    timeout: float | str | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    force: bool | None = None,
    progress: bool = False,
) -> list[Report]:
    """Run a YAML instance, and report on each of its orders. The limits override the file's."""
    overrides = {key: value for key, value in _given(locals()).items() if value is not None}
    instances = checked(Path(path), overrides, logging.getLogger("nwsat").warning)
    with located(path):
        return [carried_out(instance, overrides, _watch(progress)) for instance in instances]


def audit(
    path: StrPath | Classification | Finding | Sequence[Quadruple],
    *,
    order: int | None = None,
    notation: str | None = None,
    type: str | None = None,
    u: int | None = None,
    fix: int | Iterable[int] | None = None,
    almost_symmetric: bool = False,
    williamson: bool = False,
    good: bool = False,
    row_sums: Iterable[int] | None = None,
    rows: Mapping[str, Any] | None = None,
    ties: str | Iterable[str] | None = None,
    timeout: float | str | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    progress: bool = False,
) -> Audit:
    """Check a certificate's folder, a run file, a list of classes in any form, or a result.

    A list may come with the structure that it claims to classify, as in `classify`, and an empty
    one needs its `order`. What cannot be read raises InputError.

    >>> audit(classify(9, good=True)).basis
    'recomputed'
    """
    given = {k: v for k, v in _given(locals()).items() if v is not None and v is not False}
    audited = Path(path) if isinstance(path, str | os.PathLike) else path
    return referee.audit(audited, given, logging.getLogger("nwsat").warning, _watch(progress))


def prove(
    n: int,
    folder: StrPath,
    *,
    williamson: bool = False,
    good: bool = False,
    almost_symmetric: bool = False,
    build: bool = True,
    timeout: float | str | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    force: bool = False,
    progress: bool = False,
) -> Proof:
    """Write a Lean project into the folder, and build it unless `build` is False.

    Its theorem says that there are no such quadruples, or that a list has each class exactly once.
    """
    given = {k: v for k, v in _given(locals()).items() if k not in ("folder", "build")}
    return proving.prove(n, Path(folder), given, build, _watch(progress))


def known(n: int) -> Knowledge:
    """What is known at the odd order n. No search reads this.

    >>> bool(known(127)), known(127).quadruple.n, bool(known(167))
    (True, 127, False)
    """
    return record.known(n)


def read(
    path: StrPath, *, order: int | None = None, notation: str | None = None
) -> list[Quadruple]:
    """The quadruples in a file of any form. An invalid one raises InputError.

    How an unusual file was read goes to the logger "nwsat", as a warning. `order` and `notation`
    ("signs", "hex", "columns", "sets" or "half-rows") settle a reading that is in doubt.
    """
    quadruples = []
    for item in read_quadruples(
        Path(path), logging.getLogger("nwsat").warning, Hints(order, notation)
    ):
        for at, rows in enumerate(signs_of(item.rows)):
            with located(item.where(at)):
                quadruples.append(Quadruple(rows))
    return quadruples


def write(given: Checkable | Classification, path: StrPath, format: str | None = None) -> None:
    """Write a quadruple, a list of them or a matrix, as `nwsat convert` does.

    The suffix chooses the form, unless `format` does. What is not valid raises InputError.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     write(classify(7), f"{folder}/classes.csv")
    ...     len(read(f"{folder}/classes.csv"))
    3
    """
    if isinstance(given, Classification) and not given.complete:
        raise InputError("this list is incomplete; to write what it has, give result[:]")
    is_list = isinstance(given, Classification) or (
        isinstance(given, list | tuple) and all(isinstance(each, Quadruple) for each in given)
    )
    items = _items((given,), Hints()) if not is_list or len(given) else ()  # type: ignore[arg-type]
    convert(items, Path(path), format, logging.getLogger("nwsat").warning, as_list=is_list)


def verify(
    *given: Checkable, order: int | None = None, notation: str | None = None
) -> Verification:
    """Check quadruples and whole matrices: files in any form, arrays, or lists of words.

    >>> bool(verify([[1, 1], [1, -1]])), verify(["+++"] * 4).quadruples[0]["reason"]
    (True, 'the autocorrelations at shift 1 add up to 12, not 0')
    """
    return verifying.verify(_items(given, Hints(order, notation)))


def equivalent(
    *given: Checkable,
    order: int | None = None,
    notation: str | None = None,
    timeout: float | str | None = None,
    memory: int | str | None = None,
) -> Equivalence:
    """Compare two quadruples, or two or more whole matrices. They are given as to `verify`."""
    limits = Resources.of({"timeout": timeout, "memory": memory}).limits
    return compare(_items(given, Hints(order, notation)), limits)


def _items(given: tuple[Checkable, ...], hints: Hints) -> Iterator[Quadruples | WholeMatrix]:
    if not given:
        raise InputError("no file or array is given")
    tell = logging.getLogger("nwsat").warning
    for number, each in enumerate(given, 1):
        if isinstance(each, str | os.PathLike):
            yield from read_items(Path(each), tell, hints)
        elif isinstance(each, Classification):
            for rows in batches(each._listed, each.n):
                yield Quadruples(f"argument {number}", rows, [""] * len(rows), [], rows)
        else:
            yield from items_in_array(each, f"argument {number}")


def plan(
    orders: int | str | Iterable[int] | None = None,
    *,
    memory: int | str | None = None,
    workers: int | None = None,
    device: str | None = None,
) -> list[dict[str, Any]]:
    """The `structures` of one order or the open `jobs` of several, as in the JSON of `plan`.

    >>> plan(67)[0]["engine"]
    'join'
    """
    limits: Any = {"memory": memory, "workers": 1 if workers is None else workers, "device": device}
    resources = Resources.of(limits)
    if isinstance(orders, Integral) and memory is None and workers is None:
        return structures_of(odd_order(orders), resources)
    listed = orders if isinstance(orders, str) or not isinstance(orders, Iterable) else list(orders)
    return open_jobs(None if orders is None else odd_orders(listed), resources)
