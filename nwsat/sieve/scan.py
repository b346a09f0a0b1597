"""The scan: which rows D may fit in the rooms of which rows C, on either device.

Powers and rooms are bytes (powers.hpp). No pair that fits is lost, and some that do not fit pass.
scan.hpp has the processor's schedule, and scan.cuh a card's.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from nwsat.native.device import Array, Device, Kernels, Program, Teams
from nwsat.sieve import _kernel

SPECTRUM_WORDS, TASK_ROWS = 12, 1024
_SCRATCH_WORDS = 24  # for each row
_FREQUENCY_BYTES = 32 * 144  # of a card's shared memory: a bitset for each level
_WAITING_BYTES = 32 * 64 * 8  # of the same: the pairs that each warp has found


def scan_program(frequencies: int, shared_bytes: int) -> Program:
    """A card with little shared memory scans fewer frequencies, and so passes more pairs."""
    held = min(frequencies, max(0, shared_bytes - _WAITING_BYTES) // _FREQUENCY_BYTES)
    return Program(_kernel.launch, "sieve/scan.cuh", {"FREQUENCIES": held})


class Scan:
    def __init__(self, device: Device, frequencies: int, check: Callable[[], None]) -> None:
        program = scan_program(frequencies, device.shared_bytes)
        self._frequencies, self._kernels = frequencies, Kernels(device, program, check)
        shared_bytes = program.sizes["FREQUENCIES"] * _FREQUENCY_BYTES + _WAITING_BYTES
        self._teams = Teams(TASK_ROWS, shared_bytes)

    def pairs(self, powers: Array, rooms: Array, tasks: NDArray[np.integer]) -> Array:
        """As rows (C, D). A task has the first and the end of its rows D, and then of its C."""
        kernels, device, rows = self._kernels, self._kernels.device, len(powers)
        scratch = device.empty((rows, _SCRATCH_WORDS))
        kernels.run("prepare_scan", rows, scratch, powers, rooms, self._frequencies)
        if device.is_card:  # the longest go first, or the last of them would run alone
            tasks = tasks[np.argsort(tasks[:, 2] - tasks[:, 3])]
        given = device.put(tasks.astype(np.uint32)), scratch, rows, self._frequencies
        return kernels.collect("scan_pairs", len(tasks), 2, *given, teams=self._teams)
