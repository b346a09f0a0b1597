"""A job: a question, and the engine that is to answer it. Equal jobs can share a run file."""

from dataclasses import dataclass, fields, replace
from math import inf
from typing import Any

from nwsat.core.structure import Structure
from nwsat.engines.choice import ENGINES
from nwsat.engines.forecast import Forecast
from nwsat.search.question import Question


@dataclass(frozen=True)
class Job(Question):
    """Its settings have the engine's defaults. `choose.py` makes it, or `resume.py` reads it."""

    engine: str
    structures: list[Structure]  # to be searched; the rest of the family is ruled out at once
    patience: float = inf  # the core-seconds, by the cost model, after which another engine goes on

    @staticmethod
    def answering(
        asked: Question, engine: str, structures: list[Structure], patience: float = inf
    ) -> "Job":
        given = {each.name: getattr(asked, each.name) for each in fields(Question)}
        return Job(**given, engine=engine, structures=structures, patience=patience)

    @property
    def forecast(self) -> Forecast:
        return Forecast(ENGINES[self.engine], self.structures, self.settings)

    @property
    def is_sieveless(self) -> bool:
        engine = ENGINES[self.engine]
        needs_all_rows = engine.settle and any(each.links_between for each in self.wanted)
        return bool(needs_all_rows) or not (engine.sieves and self.settings.sieve)

    @property
    def is_wider(self) -> bool:
        """Whether it lists more than the family, so that its classes must be filtered."""
        return not set(self.structures) <= {*self.wanted, *self.family.structures}

    def drawn_by(self, seed: int) -> "Job":
        """The same job, with the units that this seed would make. Its own seed only orders them."""
        return replace(self, settings=replace(self.settings, seed=seed))

    def record(self) -> dict[str, Any]:
        """The job as a run file stores it: the keys of an instance that shape its units."""
        record = {"task": self.task, **self.family.options(), "engine": self.engine}
        record |= {"seed": self.settings.seed} if self.settings.seed else {}
        # A solver's unit stops at its first solution, unless several are wanted.
        enumerates = self.settings.count > 1 and ENGINES[self.engine].settle
        record |= {"count": 2} if enumerates else {}
        record |= {"plan": False} if self.has_a_plan and not self.may_plan else {}
        return record if self.settings.sieve else record | {"sieve": False}

    def __str__(self) -> str:
        settings, words = self.settings, [self.task, str(self.family.n)]
        words += [self.family.flags, f"--engine {self.engine}"]
        words += [f"--count {settings.count}"] if "count" in self.record() else []
        words += [f"--seed {settings.seed}"] if settings.seed else []
        words += ["--no-plan"] if self.has_a_plan and not self.may_plan else []
        return " ".join(filter(None, [*words, "" if settings.sieve else "--no-sieve"]))
