"""The library's functions. docs/library.md describes them."""

import inspect
import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import wraps
from inspect import Parameter
from numbers import Integral
from pathlib import Path
from typing import Any, TypeGuard, TypeVar, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from nwsat.core.bits import batches
from nwsat.formats.asked import family, odd_orders
from nwsat.formats.convert import convert
from nwsat.formats.reading import (
    Quadruples,
    WholeMatrix,
    items_in_array,
    read_items,
    read_quadruples,
)
from nwsat.formats.reading.found import Hints
from nwsat.lean import prove as proving
from nwsat.lean.prove import Proof
from nwsat.record import known as record
from nwsat.record.known import Knowledge
from nwsat.record.prospects import open_jobs, structures_of
from nwsat.referee import audit as auditing
from nwsat.referee import verify as verifying
from nwsat.referee.equivalent import Equivalence, compare
from nwsat.referee.result import Audit
from nwsat.referee.verify import Verification
from nwsat.runs.progress import occasional
from nwsat.search import classify as classifying
from nwsat.search import find as finding
from nwsat.search.instances import Report, carried_out, checked
from nwsat.search.quadruple import Quadruple
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, Finding
from nwsat.support.errors import EngineError, InputError, located
from nwsat.support.options import (
    OPTIONS,
    TYPES,
    AuditOptions,
    ClassifyOptions,
    ComparingOptions,
    FindOptions,
    Limited,
    LimitOptions,
    ProveOptions,
    ReadingOptions,
    StrPath,
    StructureOptions,
    default,
    names,
    part,
)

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
    "audit",
    "classify",
    "equivalent",
    "find",
    "known",
    "plan",
    "prove",
    "read",
    "run",
    "verify",
    "write",
]

Checkable = StrPath | ArrayLike
Function = TypeVar("Function", bound=Callable[..., Any])

_PROGRESS_SECONDS = 2
_tell = logging.getLogger("nwsat").warning


def _taking(group: type) -> Callable[[Function], Function]:
    """Gives `**options` the names, defaults and help of a group, and refuses any other."""

    def decorate(function: Function) -> Function:
        own = inspect.signature(function)
        kind = Parameter.KEYWORD_ONLY
        added = [Parameter(x, kind, default=default(x), annotation=TYPES[x]) for x in names(group)]
        signature = own.replace(parameters=[*list(own.parameters.values())[:-1], *added])

        @wraps(function)
        def taking(*arguments: Any, **options: Any) -> Any:
            signature.bind(*arguments, **options)
            return function(*arguments, **options)

        lines = [f"{name}: {OPTIONS[name].help}" for name in names(group)]
        if "progress" in own.parameters:
            lines.append("progress: Print a line of progress to stderr every few seconds.")
        taking.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *lines])
        taking.__signature__ = signature  # type: ignore[attr-defined]
        return cast(Function, taking)

    return decorate


def _watch(progress: bool) -> Watch | None:
    watch = occasional(lambda now: print(now, file=sys.stderr, flush=True), _PROGRESS_SECONDS)
    return watch if progress else None


@_taking(FindOptions)
def find(n: int, *, progress: bool = False, **options: Unpack[FindOptions]) -> Finding:
    """Search for one quadruple of odd order n, or for `count` inequivalent ones.

    With no structure it follows a plan of structures, unless `plan` is False.

    >>> result = find(13, type="ii", u=3, engine="join")
    >>> result.status, result.rows.shape
    ('found', (4, 13))
    """
    return finding.find(n, dict(options), _watch(progress))


@_taking(ClassifyOptions)
def classify(
    n: int, *, progress: bool = False, **options: Unpack[ClassifyOptions]
) -> Classification:
    """List the equivalence classes of order n that contain a quadruple of the given structure.

    With `structured`, each is listed by a member that shows the structure, and not by its canonical
    form. With `mass`, the ordered quadruples that have the structure are counted too.

    >>> result = classify(13)
    >>> result.complete, result.classes, result.williamson, result.good
    (True, 24, 4, 6)
    """
    return classifying.classify(n, dict(options), _watch(progress))


@_taking(LimitOptions)
def run(path: StrPath, *, progress: bool = False, **options: Unpack[LimitOptions]) -> list[Report]:
    """Run a YAML instance, and report on each of its orders. The limits override the file's.

    >>> _ = Path("seven.yaml").write_text("{task: classify, n: 7, expect: {classes: 3}}")
    >>> [report.met for report in run("seven.yaml")]
    [True]
    """
    overrides = {key: value for key, value in options.items() if value is not None}
    instances = checked(Path(path), overrides, _tell)
    with located(path):
        return [carried_out(instance, overrides, _watch(progress)) for instance in instances]


@_taking(AuditOptions)
def audit(
    path: StrPath | Classification | Finding | Sequence[Quadruple],
    *,
    progress: bool = False,
    **options: Unpack[AuditOptions],
) -> Audit:
    """Check a certificate's folder, a run file, a list of classes in any form, or a result.

    A list may come with the structure that it claims to classify, as in `classify`, and an empty
    one needs its `order`. What cannot be read raises InputError.

    >>> audit(classify(9, good=True)).basis
    'recomputed'
    """
    given = {key: x for key, x in options.items() if x is not None and x is not False}
    audited = Path(path) if isinstance(path, str | os.PathLike) else path
    return auditing.audit(audited, given, _tell, _watch(progress))


@_taking(ProveOptions)
def prove(
    n: int,
    folder: StrPath,
    *,
    build: bool = True,
    progress: bool = False,
    **options: Unpack[ProveOptions],
) -> Proof:
    """Write a Lean project into the folder, and build it unless `build` is False.

    Its theorem says that there are no such quadruples, or that a list has each class exactly once.

    >>> prove(35, "w35", williamson=True, build=False).theorem
    'theorem no_williamson_35 : ¬ ∃ q : Quadruple 35, IsWilliamson q'
    """
    return proving.prove(n, Path(folder), dict(options), build, _watch(progress))


def known(n: int) -> Knowledge:
    """What is known at the odd order n. No search reads this.

    >>> bool(known(127)), known(127).quadruple.n, bool(known(167))
    (True, 127, False)
    """
    return record.known(n)


@_taking(ReadingOptions)
def read(path: StrPath, **options: Unpack[ReadingOptions]) -> list[Quadruple]:
    """The quadruples in a file of any form. An invalid one raises InputError.

    How an unusual file was read goes to the logger "nwsat", as a warning.

    >>> _ = Path("three.txt").write_text("+++ +-- +-- +--")
    >>> read("three.txt")
    [Quadruple(['+++', '+--', '+--', '+--'])]
    """
    quadruples = []
    for item in read_quadruples(Path(path), _tell, Hints(**options)):
        item.require_valid()
        quadruples += Quadruple._several(item.rows)
    return quadruples


def write(given: Checkable | Classification, path: StrPath, format: str | None = None) -> None:
    """Write a quadruple, a list of them or a matrix, as `nwsat convert` does.

    The suffix chooses the form, unless `format` does. What is not valid raises InputError.

    >>> write(Quadruple("+++ +-- +-- +--"), "three.txt", format="columns")
    >>> Path("three.txt").read_text()
    '077\\n'
    """
    if isinstance(given, Classification) and not given.complete:
        raise InputError("this list is incomplete; to write what it has, give result[:]")
    is_list = _are_quadruples(given) or isinstance(given, Classification)
    items = _items((given,), Hints()) if not is_list or len(given) else ()  # type: ignore[arg-type]
    convert(items, Path(path), format, _tell, as_list=is_list)


@_taking(ReadingOptions)
def verify(*given: Checkable, **options: Unpack[ReadingOptions]) -> Verification:
    """Check quadruples and whole matrices: files in any form, arrays, or lists of words.

    >>> bool(verify([[1, 1], [1, -1]])), verify(["+++"] * 4).quadruples[0]["reason"]
    (True, 'the autocorrelations at shift 1 add up to 12, not 0')
    """
    return verifying.verify(_items(given, Hints(**options)))


@_taking(ComparingOptions)
def equivalent(*given: Checkable, **options: Unpack[ComparingOptions]) -> Equivalence:
    """Compare two quadruples, or two or more whole matrices. They are given as to `verify`.

    >>> equivalent(["+++", "+--", "+--", "+--"], ["-+-", "---", "+--", "-++"]).equivalent
    True
    """
    limits = Resources.of(part(options, Limited)).limits
    return compare(_items(given, Hints(**part(options, ReadingOptions))), limits)


def _items(given: tuple[Checkable, ...], hints: Hints) -> Iterator[Quadruples | WholeMatrix]:
    if not given:
        raise InputError("no file or array is given")
    for number, each in enumerate(given, 1):
        if isinstance(each, str | os.PathLike):
            yield from read_items(Path(each), _tell, hints)
        elif isinstance(each, Classification):
            for rows in batches(each._listed, each.n):
                yield Quadruples(f"argument {number}", rows, [""] * len(rows), [], rows)
        elif _are_quadruples(each) and len({x.n for x in each}) == 1:
            rows = np.array([x._bits for x in each])
            yield Quadruples(f"argument {number}", rows, [""] * len(rows), [], rows)
        else:
            yield from items_in_array(each, f"argument {number}")


def _are_quadruples(given: object) -> TypeGuard[Sequence[Quadruple]]:
    return isinstance(given, list | tuple) and all(isinstance(x, Quadruple) for x in given)


@_taking(StructureOptions)
def plan(
    orders: int | str | Iterable[int] | None = None,
    *,
    memory: int | str | None = None,
    workers: int | None = None,
    device: str | None = None,
    **structure: Unpack[StructureOptions],
) -> list[dict[str, Any]]:
    """The `structures` of one order or the open `jobs` of several, as in the JSON of `plan`.

    >>> plan(67)[0]["engine"]
    'join'
    """
    limits: Any = {"memory": memory, "workers": 1 if workers is None else workers, "device": device}
    resources = Resources.of(limits)
    if isinstance(orders, Integral) and (structure or (memory is None and workers is None)):
        return structures_of(family(orders, **structure), resources)
    if structure:
        raise InputError("a structure belongs to one order")
    listed = orders if isinstance(orders, str) or not isinstance(orders, Iterable) else list(orders)
    return open_jobs(None if orders is None else odd_orders(listed), resources, lambda _: None)
