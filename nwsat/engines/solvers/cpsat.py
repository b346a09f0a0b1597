"""Solves a model with OR-Tools' CP-SAT. Only solver processes import this module."""

from ortools.sat.python import cp_model_helper as helper

from nwsat.encodings.cpsat import to_proto, with_literals
from nwsat.encodings.model import Model
from nwsat.engines.protocol import Settings
from nwsat.support.errors import EngineError

# After so many conflicts it keeps so many learnt clauses, and all those of at most so many levels.
_CLEANUP_CONFLICTS, _CLAUSES_KEPT, _GLUE_KEPT = 1000, 300, 2


class _Collector(helper.SolutionCallback):
    """Keeps the true entries of each solution that CP-SAT reports."""

    def __init__(self, entries: list[int]) -> None:
        super().__init__()
        self._entries = entries
        self.found: list[set[int]] = []

    def OnSolutionCallback(self) -> None:
        self.found.append({x for x in self._entries if self.SolutionBooleanValue(x - 1)})


def solutions(model: Model, settings: Settings, *, every: bool) -> list[set[int]]:
    """The true entry variables of one solution, or of each."""
    return _solve(to_proto(model), model.entries, settings, every=every)


class Conqueror:
    """Solves cube after cube of one model. CP-SAT keeps nothing from one to the next."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self._proto, self._entries, self._settings = to_proto(model), model.entries, settings

    def solutions(self, cube: list[int], *, every: bool) -> list[set[int]]:
        return _solve(with_literals(self._proto, cube), self._entries, self._settings, every=every)


def _solve(
    proto: helper.CpModelProto, entries: list[int], settings: Settings, *, every: bool
) -> list[set[int]]:
    parameters = helper.SatParameters()
    parameters.num_workers = 1  # with more, enumeration loses solutions and still says OPTIMAL
    parameters.enumerate_all_solutions = every
    parameters.catch_sigint_signal = False
    parameters.cp_model_presolve = False
    parameters.linearization_level = 0
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    # The search is close to enumeration, and what it learns is seldom of use for long.
    parameters.use_sat_inprocessing = False
    parameters.clause_cleanup_period = _CLEANUP_CONFLICTS
    parameters.clause_cleanup_target = _CLAUSES_KEPT
    parameters.clause_cleanup_lbd_bound = _GLUE_KEPT
    parameters.random_seed = settings.seed % (1 << 31)
    parameters.initial_polarity = helper.SatParameters.POLARITY_RANDOM
    solver, collector = helper.SolveWrapper(), _Collector(entries)
    solver.set_parameters(parameters)
    solver.add_solution_callback(collector)
    response = solver.solve(proto)
    if response.status not in (helper.CpSolverStatus.OPTIMAL, helper.CpSolverStatus.INFEASIBLE):
        raise EngineError(f"CP-SAT ended with {response.status.name}: {response.solution_info}")
    return collector.found
