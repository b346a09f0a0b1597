"""What is known at each order. No search reads this module or its catalogue."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from nwsat.core.bits import signs_of
from nwsat.core.quadruple import Quadruple
from nwsat.core.turyn import is_turyn_order, turyn

LAST_LISTED = 199
_PAPER = "Kharaghani, Mohammadian, Tayfeh-Rezaie and Zaitsev"
_PUBLISHED = {
    **dict.fromkeys([*range(1, 70, 2), 73, 79, 91, 93, 95, 97, 103, 109, 127, 133, 181], _PAPER),
    111: "K. Kumar",
    153: "K. Kumar (reported; we have not seen it)",
}


@dataclass(frozen=True)
class Knowledge:
    n: int
    published: str | None
    turyn: bool
    command: str | None  # that found the catalogue's quadruple

    @property
    def known(self) -> bool:
        return bool(self.published or self.turyn or self.command)

    @property
    def sources(self) -> list[str]:
        return [
            *([f"published by {self.published}"] if self.published else []),
            *([f"Turyn's family, q = {2 * self.n - 1}"] if self.turyn else []),
            *([f"found by `{self.command}`"] if self.command else []),
        ]

    def quadruple(self) -> Quadruple | None:
        """Checked afresh, like any other."""
        if self.command:
            return Quadruple(_catalogue()[self.n]["rows"])
        return Quadruple(signs_of(turyn(self.n))) if self.turyn else None


@cache
def _catalogue() -> dict[int, dict[str, str]]:
    entries = json.loads(files("nwsat.search").joinpath("catalogue.json").read_text())
    return {entry["n"]: entry for entry in entries}


def known(n: int) -> Knowledge:
    return Knowledge(
        n, _PUBLISHED.get(n), is_turyn_order(n), _catalogue().get(n, {}).get("command")
    )
