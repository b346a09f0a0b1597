"""The planner: every multiplier structure of an order, ranked by the time to a first find."""

from dataclasses import dataclass, replace
from math import inf

from nwsat.core.arithmetic import orbit_count
from nwsat.core.family import Family
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.engines.forecast import Forecast
from nwsat.engines.protocol import DEFAULT_TABLE_BYTES, Settings
from nwsat.engines.registry import ENGINES, JOIN, NORMS
from nwsat.runs.progress import Progress
from nwsat.search.resources import Resources, Watch
from nwsat.sieve.counts import expected_classes, most_classes
from nwsat.support.measures import DAY
from nwsat.support.rates import seconds_of

# A plan leaves out a structure that should take so many times as long to a find as the family does;
# or as the best structure does, if that also comes to over a day.
_FAR_SLOWER = 1000
_HOPELESS_SECONDS = 1e11  # past this, a closer floor is not worth its time
_DOUBT_OF_CLASSES = 16  # for the quick count, which takes a typical row sum of A for all
_LEAST_STEP_SECONDS = 1e-11  # a hundredth of what the lifts take at order 81, where it is least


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
    """A floor under the estimated time to a find, which needs no patterns. A test holds it so.

    A method takes a step for each choice of a sign for each orbit of shifts. It also takes one for
    each row B, unless solutions are many.
    """
    n = structure.n
    seconds = _LEAST_STEP_SECONDS * 2.0 ** (orbit_count(n, structure.shift_group) - 1)
    if seconds > _HOPELESS_SECONDS:
        return seconds
    classes = max(1e-200, _DOUBT_OF_CLASSES * most_classes(structure))
    listing = _LEAST_STEP_SECONDS * 2.0 ** orbit_count(n, structure.b_group) / max(1, classes)
    return max(seconds, listing, seconds_of(blocks=1)) / min(1, classes)


def soonest_jobs(
    structures: list[Structure], count: int, resources: Resources, watch: Watch
) -> list[tuple[float, Prospect]]:
    """So many that fit in memory, each with its core-seconds to a find. Few need an estimate."""
    floors = {}
    for done, structure in enumerate(structures):
        watch(Progress(f"ranking order {structure.n}", done / len(structures), None))
        floors[structure] = _least_seconds(structure)
    best: list[tuple[float, Prospect]] = []
    for structure in sorted(structures, key=floors.__getitem__):
        to_beat = max(seconds for seconds, _ in best) if len(best) == count else inf
        if floors[structure] > to_beat:
            break
        watch(Progress("estimating the best", 1, None))
        if _seconds_to_find(structure) < to_beat:
            each = prospect(structure, resources)
            if not each.obstruction and (seconds := _seconds_within(each, resources.memory)) < inf:
                best.append((seconds, each))
        best = sorted(best, key=lambda job: job[0] / job[1].gain_of_card)[:count]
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
    engines = (x for x in (JOIN, NORMS) if not x.objection(structure) and cases(structure))
    return min((Forecast(x, [structure], Settings()).to_find for x in engines), default=inf)
