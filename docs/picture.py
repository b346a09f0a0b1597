"""Draws classes.png, the expected and the exact classes by order: python docs/picture.py."""

from pathlib import Path

from matplotlib.figure import Figure

from nwsat.core.structure import Structure
from nwsat.record import facts
from nwsat.sieve.counts import expected_classes

ORDERS = range(7, 200, 2)


def draw(path: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    expected = [expected_classes(Structure(n)) for n in ORDERS]
    exact = {search.n: search.classes for search in facts.searches() if search.sha256}
    axes.semilogy(ORDERS, expected, color="tab:blue", linewidth=1, label="expected by the model")
    axes.semilogy(list(exact), list(exact.values()), "k.", label="exact count")
    axes.set(xlabel="order n", ylabel="classes", xlim=(0, 200))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    draw(Path(__file__).with_name("classes.png"))
