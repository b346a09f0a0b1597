"""The planner: every multiplier structure of an order, ranked by the time to a first find."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from math import inf, log2, pi, sqrt
from operator import itemgetter

from nwsat.core.arithmetic import all_multipliers, orbit_count
from nwsat.core.family import Family
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.engines.forecast import Forecast
from nwsat.engines.protocol import DEFAULT_TABLE_BYTES, Settings
from nwsat.engines.registry import ENGINES, JOIN, NORMS
from nwsat.runs.progress import Progress
from nwsat.search.resources import Resources, Watch
from nwsat.sieve.counts import expected_classes
from nwsat.support.measures import DAY
from nwsat.support.rates import seconds_of

# A plan leaves out a structure that should take so many times as long to a find as the family does;
# or as the best structure does, if that also comes to over a day.
_FAR_SLOWER = 1000
_MARGIN_OF_FLOOR = 4
_LEAST_STEP_SECONDS = 1e-11  # a tenth of what the lifts take at order 81, where it is least


@dataclass(frozen=True)
class Prospect:
    """The figures are estimates, in classes and core-seconds. `obstruction` is a proof."""

    structure: Structure
    obstruction: str | None
    solutions: float = 0
    seconds_to_find: float = inf
    seconds_to_exhaust: float = 0  # by the join
    engine: str | None = None  # the fastest to a find
    gain_of_card: float = 1  # over the workers, if one would be used

    @property
    def soonest(self) -> float:
        return self.seconds_to_find / self.gain_of_card


def prospect(structure: Structure, resources: Resources) -> Prospect:
    if reason := obstruction(structure):
        return Prospect(structure, reason)
    solutions = expected_classes(structure)
    by_join = Forecast(JOIN, [structure], Settings())
    to_find = by_join.to_end if solutions >= 1 else by_join.to_find
    own = Prospect(structure, None, solutions, to_find, by_join.to_exhaust, JOIN.name)
    if solutions >= 1 and not NORMS.objection(structure):
        by_norms = Forecast(NORMS, [structure], Settings()).to_find
        if by_norms / (gain := resources.gain_of_card(min(by_norms, to_find))) < to_find:
            return replace(own, seconds_to_find=by_norms, engine=NORMS.name, gain_of_card=gain)
    return own


def plan(family: Family, resources: Resources) -> list[Prospect]:
    """The most promising first, and those that are ruled out last."""
    prospects = (prospect(each, resources) for each in family.narrower if not each.is_too_large)
    return sorted(prospects, key=lambda each: (bool(each.obstruction), each.soonest))


def _least_seconds(structure: Structure) -> float:
    """A floor under the estimated time to a find, from the orbits of its multipliers alone.

    At each shift the four autocorrelations add up to a multiple of 4, with a variance of about 7n,
    so a normal law gives the chance of 0. A method takes a step for each value of the shifts'
    signs at least, and one for each row B unless solutions are many. A test holds this floor to
    the estimates.
    """
    n, groups = structure.n, (structure.a_group, structure.b_group, structure.shift_group)
    of_a, of_b, shifts = (orbit_count(n, each) for each in groups)
    signs = of_a + of_b - 2 if structure.twist else of_a + 3 * of_b - 4 - log2(6)
    multiples = len(all_multipliers(n)) / len(structure.b_group)
    log_classes = signs - log2(multiples) - (shifts - 1) * log2(sqrt(2 * pi * 7 * n) / 4)
    steps = 2.0 ** max(shifts - 1, of_b - max(0, log_classes))
    seconds = max(seconds_of(blocks=1), _LEAST_STEP_SECONDS * steps)
    return float(seconds * 2 ** min(400, max(0, -log_classes)) / _MARGIN_OF_FLOOR)


def soonest_jobs(
    structures: list[Structure], count: int, resources: Resources, watch: Watch
) -> list[tuple[float, Prospect]]:
    """So many that fit in memory, each with its core-seconds to a find. Few need an estimate."""
    floors = sorted(
        zip(map(_least_seconds, structures), structures, strict=True), key=itemgetter(0)
    )
    best: list[tuple[float, Prospect]] = []
    for done, (floor, structure) in enumerate(floors):
        to_beat = max(seconds for seconds, _ in best) if len(best) == count else inf
        if floor > to_beat:
            break
        share = done / bisect_right(floors, to_beat, key=itemgetter(0))
        watch(Progress(f"ranking order {structure.n}", share, None))
        if structure.is_too_large or not _seconds_to_find(structure) < to_beat:
            continue
        each = prospect(structure, resources)
        if not each.obstruction and (seconds := _seconds_within(each, resources.memory)) < inf:
            best = sorted([*best, (seconds, each)], key=lambda x: x[0] / x[1].gain_of_card)[:count]
    return best


def _seconds_within(each: Prospect, memory: int) -> float:
    """To a find, with so many bytes for tables. It is infinite if no block fits."""
    blocks = ENGINES[str(each.engine)].plan("find", [each.structure], Settings())

    def least(memory: int) -> float:
        fitting = (b for b in blocks if b.least_bytes <= memory and b.cost.expected_finds)
        return min((b.seconds(memory) / b.cost.expected_finds for b in fitting), default=inf)

    usual, own = least(DEFAULT_TABLE_BYTES), least(memory)
    return own if inf in (own, usual) else each.seconds_to_find * own / usual


def promising_structures(family: Family) -> list[Structure]:
    """What a planned find searches. With no structure, the unconstrained one is among them."""
    own = [] if family.is_bare else family.structures
    seconds = {each: _seconds_to_find(each) for each in family.narrower if not each.is_too_large}
    of_family = min(seconds.get(each, inf) for each in family.structures)
    limit = _FAR_SLOWER * min(of_family, max(DAY / _FAR_SLOWER, min(seconds.values(), default=0)))
    soon = (x for x in seconds if x not in own and seconds[x] <= limit and not obstruction(x))
    return list(dict.fromkeys([*(x for x in seconds if x.is_unconstrained), *soon]))


def _seconds_to_find(structure: Structure) -> float:
    engines = (x for x in (JOIN, NORMS) if cases(structure) and not x.objection(structure))
    return min((Forecast(x, [structure], Settings()).to_find for x in engines), default=inf)
