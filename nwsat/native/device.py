"""Runs kernels (kernel.hpp) on arrays, so that one driver serves the processor and a card.

A record is a row of 32-bit words, since CuPy has no structured arrays.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from nwsat.core.bits import distinct

Array = Any  # of NumPy, or of CuPy
Launch = Callable[[str, int, list[int], "Teams | None"], None]

_ALIGNMENT = 64  # of the widest vector
_SPARE_ROOM = 1.25  # of a queue, over what the same kernel has needed for as many items


@dataclass(frozen=True)
class Program:
    """Kernels that are compiled together."""

    built_in: Callable[[str, list[int]], None]  # runs one of them on the processor
    source: str  # for a card: a file, by its path within the package
    sizes: Mapping[str, int] = field(hash=False)  # that a card takes as constants


@dataclass(frozen=True)
class Teams:
    """On a card, each item gets a block of so many threads, with so much shared memory."""

    threads: int
    shared_bytes: int


class Device:
    """The processor. `card.Card` has the same methods."""

    name = "cpu"
    is_card = False
    xp: Any = np  # the module of its arrays
    together = 1  # the work that it should take at once, against that of one core
    most_threads = 1 << 30  # that should drive it at once
    shared_bytes = 0  # that a block of threads may have

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike = np.uint32) -> Array:
        size = prod(shape) * np.dtype(dtype).itemsize
        octets = np.empty(size + _ALIGNMENT, np.uint8)
        start = -octets.ctypes.data % _ALIGNMENT
        return octets[start : start + size].view(dtype).reshape(shape)

    def put(self, array: NDArray[Any]) -> Array:
        """Kernels read it as bytes, so a structured array may be put too."""
        placed = self.empty(array.shape, array.dtype)
        placed[...] = array
        return placed

    def get(self, array: Array) -> NDArray[Any]:
        return np.asarray(array)

    def distinct(self, numbers: Array) -> Array:
        return distinct(numbers)

    def address(self, array: Array) -> int:
        return int(array.ctypes.data)

    def load(self, program: Program) -> Launch:
        return lambda name, count, arguments, _: program.built_in(name, [count, *arguments])

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """A thread does all its work on the device within this."""
        yield


PROCESSOR = Device()


class Kernels:
    """Those of one program on one device. `check` is called before each, and may raise."""

    def __init__(self, device: Device, program: Program, check: Callable[[], None]) -> None:
        self.device, self._launch, self._check = device, device.load(program), check
        self._yields: dict[str, float] = {}  # the most that each has found for an item

    def run(
        self, name: str, count: int, *arguments: Array | int, teams: Teams | None = None
    ) -> None:
        self._check()
        if count:
            self._launch(name, count, [self._bits(each) for each in arguments], teams)

    def _bits(self, argument: Array | int) -> int:
        if isinstance(argument, int):
            return argument
        assert argument.flags.c_contiguous
        return self.device.address(argument)

    def collect(
        self, name: str, count: int, words: int, *arguments: Array | int, teams: Teams | None = None
    ) -> Array:
        """What a kernel puts in its queue, as records of so many words, in no order.

        If the queue was too short the kernel runs again, so that costs time and never work.
        """
        device, room = self.device, self._first_room(name, count)
        while True:
            items = device.empty((room, words))
            queue = device.put(np.array([device.address(items), room, 0], np.uint64))
            self.run(name, count, queue, *arguments, teams=teams)
            found = int(device.get(queue)[2])
            self._yields[name] = max(0.9 * self._yields.get(name, 0), found / max(1, count))
            if found <= room:
                return items[:found]
            room = found
            del items

    def _first_room(self, name: str, count: int) -> int:
        return 64 + int(_SPARE_ROOM * self._yields.get(name, 1) * count)
