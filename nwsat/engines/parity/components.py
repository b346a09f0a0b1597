"""The rows v with v v* = f in the ring of rows modulo 2.

A *component* of the ring is a field that * fixes, or a pair that it swaps; that of the row of all
ones is left out. In each component, v v* is 1 or 0, and the solutions
are a few geometric progressions.
"""

from dataclasses import dataclass
from functools import cache

from nwsat.core.ring import RowRing

Progression = tuple[int, int, int]  # its first term, its ratio, and its length


@dataclass(frozen=True)
class Component:
    """One field of the ring, or two that * swaps."""

    one: int  # its idempotent
    of_norm_one: list[Progression]  # the v with v v* = 1
    of_norm_zero: list[Progression]  # the v with v v* = 0


@cache
def components(n: int) -> list[Component]:
    """
    >>> [(each.of_norm_one[0][2], len(each.of_norm_zero)) for each in components(7)]
    [(7, 3)]
    """
    ring = RowRing(n)
    return [_component(ring, field) for field in ring.fields() if field <= ring.star(field)]


def _component(ring: RowRing, field: int) -> Component:
    mirror, degree, zero = ring.star(field), ring.degree(field), (0, 0, 1)
    if mirror == field:  # * is the power 2^(degree / 2), so v v* = 1 in a cyclic group
        order = (1 << degree // 2) + 1
        return Component(field, [(field, ring.element_of_order(field, order), order)], [zero])
    # In a pair, v is (g, h*) and v v* is (g h, (g h)*). So h is 1 / g, or one of the two is 0.
    order = (1 << degree) - 1
    g = ring.element_of_order(field, order)
    ratio = g ^ ring.star(ring.power(g, order - 1))
    of_norm_zero = [zero, (field, g, order), (mirror, ring.star(g), order)]
    return Component(field ^ mirror, [(field ^ mirror, ratio, order)], of_norm_zero)
