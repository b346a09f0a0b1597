"""Completion: every quadruple with a given row A.

One symmetric row is streamed past A, and dropped unless it fits in the room that A leaves. The
other two then come from a linear system, as in step D of the paper. Every row is tried, so this
proves "none" and "complete". docs/methods/completion.md has the derivation.
"""

from nwsat.core.family import MAX_ORDER
from nwsat.core.structure import BY_PATTERNS
from nwsat.engines.completion.workload import estimate, objection, open_block, plan
from nwsat.engines.protocol import Engine

ENGINE = Engine(
    name="completion",
    honours=BY_PATTERNS,
    plan=plan,
    open=open_block,
    largest_order=MAX_ORDER,
    estimate=lambda structure, _: estimate(structure),
    own_objection=objection,
    prunes=True,
)
