"""The engines, by the names that `--engine` takes. `join` chooses among six of the methods.

Each method says what it cannot take, and estimates its cost. No other module imports one.
"""

from dataclasses import replace

from nwsat.core.structure import Structure
from nwsat.engines import completion, lifts, moments, norms, pairs, paper, parity, triples
from nwsat.engines.forecast import Forecast
from nwsat.engines.protocol import Block, Engine, Estimate, Pass, Settings, Task, Workspace
from nwsat.engines.solvers import engines as solvers
from nwsat.native.threads import Threads
from nwsat.support.errors import InputError, shorten

AUTO = "auto"
CPSAT, SAT = solvers.CPSAT, solvers.SAT
TRIPLES, PARITY, PAIRS, LIFTS = triples.ENGINE, parity.ENGINE, pairs.ENGINE, lifts.ENGINE
MOMENTS, NORMS, PAPER, COMPLETION = moments.ENGINE, norms.ENGINE, paper.ENGINE, completion.ENGINE
CORES_OF_A_CARD = norms.costs.CORES_OF_A_CARD  # only the norms can use one
PAPER_COMPLETIONS = paper.completions  # the witness for single rows A
# If other methods need fewer core-seconds than this, the moments are not even estimated.
_WORTH_LISTING_COMPRESSIONS = 1.5
_DOUBT_OF_MOMENTS = 4  # times their estimate, which is rough: `python benchmarks moments stages`


def _covering(task: Task, structure: Structure, settings: Settings) -> Engine:
    """Of the join's methods that can say "none", the one that expects to end soonest."""
    # Parity lists every row before its first unit, and has no samples, so a find does without it,
    # unless tied rows leave few triples.
    has_parity = task == "classify" or bool(structure.links_between)
    tried = [TRIPLES, PARITY, PAIRS, COMPLETION] if has_parity else [TRIPLES, PAIRS, COMPLETION]
    # With no multiplier the sieve is most of the time, and parity beats the moments.
    if structure.fix and _is_worth_listing_compressions(task, structure, settings):
        tried.append(MOMENTS)

    def seconds(engine: Engine) -> float:
        doubt = _DOUBT_OF_MOMENTS if engine is MOMENTS else 1
        return doubt * Forecast(engine, [structure], settings).seconds(task)

    return min((x for x in tried if not x.objection(structure)), key=seconds, default=TRIPLES)


def _is_worth_listing_compressions(task: Task, structure: Structure, settings: Settings) -> bool:
    """The moments list their compressions first, and in that time a small job is over."""
    seconds = Forecast(TRIPLES, [structure], settings).seconds(task)
    if task == "find" and seconds > _WORTH_LISTING_COMPRESSIONS:
        seconds = _lifts_beside(structure, settings).to_find
    return seconds > _WORTH_LISTING_COMPRESSIONS


def _lifts_beside(structure: Structure, settings: Settings) -> Forecast:
    """They keep only the searches that should find sooner than samples of the triples."""
    to_beat = Forecast(TRIPLES, [structure], settings).to_find
    taken = [] if structure.beyond(LIFTS.honours) else [structure]
    return Forecast(LIFTS, taken, replace(settings, seconds_to_beat=to_beat))


def _blocks(task: Task, structure: Structure, settings: Settings) -> list[Block]:
    lifting = _lifts_beside(structure, settings).blocks(task) if task == "find" else []
    return lifting + _covering(task, structure, settings).blocks(task, structure, settings)


def _estimate(structure: Structure, settings: Settings) -> Estimate:
    finding = Forecast(_covering("find", structure, settings), [structure], settings)
    classifying = Forecast(_covering("classify", structure, settings), [structure], settings)
    to_find = min(finding.to_find, _lifts_beside(structure, settings).to_find)
    return Estimate(to_find, classifying.to_exhaust)


JOIN = replace(TRIPLES, name="join", blocks=_blocks, open=None, own_estimate=_estimate)
_EXHAUSTIVE = (JOIN, TRIPLES, PARITY, MOMENTS, PAIRS, COMPLETION)
ENGINES = {each.name: each for each in (CPSAT, SAT, *_EXHAUSTIVE, LIFTS, NORMS, PAPER)}
# The engines that a cross-check can call, each with whether it keeps the sieve.
WITNESSES = {each.name: (each.name, True) for each in (*_EXHAUSTIVE, PAPER, CPSAT, SAT)}
WITNESSES |= {f"{each.name}-no-sieve": (each.name, False) for each in (CPSAT, SAT)}


def engine_named(given: object, task: Task) -> str:
    names = [AUTO, *(name for name, engine in ENGINES.items() if task in engine.tasks)]
    name = str(given or AUTO).strip().lower().replace("-", "")
    if name not in names:
        raise InputError(f"the engines of {task} are {', '.join(names)}, not {shorten(given)}")
    return name


def accepted(
    engine: Engine, task: Task, n: int, structures: list[Structure], settings: Settings
) -> Settings:
    """Refuse what the engine cannot do, and fill in its defaults."""
    if objection := next(filter(None, map(engine.objection, structures)), None):
        advice = "" if ";" in objection or JOIN.objection(structures[0]) else "; use join"
        raise InputError(f"the engine {engine.name} {objection}{advice}")
    if settings.certificate and (engine is not SAT or settings.proof):
        clash = "--proof" if settings.proof else f"--engine {engine.name}"
        raise InputError(f"--certificate is made by --engine sat --no-sieve, and takes no {clash}")
    if not settings.sieve and not engine.settle:
        raise InputError(f"--no-sieve needs --engine sat or cpsat, not {engine.name}")
    if settings.proof and (engine is not SAT or settings.sieve):
        raise InputError("--proof needs --engine sat --no-sieve: a proof covers one whole CNF")
    if (settings.solver or settings.encoding) and engine is not SAT:
        flag = "--solver" if settings.solver else "--encoding"
        raise InputError(f"{flag} needs --engine sat, not {engine.name}")
    return engine.settle(task, n, settings) if engine.settle else settings


class Workload(Workspace):
    """Runs any block, by the method that it names. One method at a time holds any table."""

    _method = ""

    def open(self, block: Block, slices: list[int], threads: Threads) -> Pass:
        if block.method != self._method:
            self.close()
        self._method, open_block = block.method, ENGINES[block.method].open
        assert open_block
        return open_block(block, slices, threads, self)
