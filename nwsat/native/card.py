"""An NVIDIA card, by way of CuPy. Kernels are compiled at run time, and CuPy keeps them on disk."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from nwsat.native.device import PROCESSOR, Array, Device, Launch, Program, Teams
from nwsat.support.errors import EngineError, InputError, shorten
from nwsat.support.measures import size_text

DEVICES = ("auto", "cpu", "cuda")
# Fast arithmetic only touches single precision, in which nothing is decided.
COMPILER_OPTIONS = ("--std=c++17", "-default-device", "--device-int128", "--use_fast_math")
THREADS_OF_A_BLOCK = 128  # of a kernel that gives each item one thread
_PACKAGE = Path(__file__).parents[1]


def device_name(given: object) -> str:
    if (name := str(given or "auto").strip().lower()) not in DEVICES:
        raise InputError(f"--device is one of {', '.join(DEVICES)}, not {shorten(given)}")
    return name


def device_named(name: str) -> Device:
    """`auto` is the card if one answers. `cuda` raises InputError if none does."""
    try:
        return PROCESSOR if name == "cpu" else the_card()
    except InputError:
        if name == "cuda":
            raise
        return PROCESSOR


@cache
def the_card() -> Device:
    """One process drives one card: the first that CUDA_VISIBLE_DEVICES leaves it."""
    if not find_spec("cupy"):
        raise InputError("--device cuda needs CuPy: pip install 'nwsat[cuda]'")
    try:
        with warnings.catch_warnings(action="ignore"):
            return Card()
    except (ImportError, RuntimeError, MemoryError, OSError) as error:
        raise InputError(f"--device cuda found no card to work on: {_first_line(error)}") from None


def source_of(program: Program) -> str:
    """With its headers in place, so that CuPy's cache sees a change in any of them."""
    seen: set[Path] = set()

    def whole(path: Path) -> str:
        if path in seen:
            return ""
        seen.add(path)

        def included(match: re.Match[str]) -> str:
            return whole((_PACKAGE if "/" in match[1] else path.parent) / match[1])

        text = path.read_text(encoding="utf-8").replace("#pragma once", "")
        return re.sub(r'^#include "((?!simd).*)"$', included, text, flags=re.MULTILINE)

    sizes = "".join(f"#define NWSAT_{name} {size}\n" for name, size in program.sizes.items())
    return f"#define NWSAT_CARD\n{sizes}{whole(_PACKAGE / program.source)}"


class Card(Device):
    is_card = True
    together = 256
    most_threads = 3

    def __init__(self) -> None:
        import cupy

        self.xp, self._turn = cupy, Lock()
        self._streams: list[Any] = []  # that are idle
        properties = cupy.cuda.runtime.getDeviceProperties(cupy.cuda.runtime.getDevice())
        self.name = properties["name"].decode()
        self.shared_bytes = properties["sharedMemPerBlockOptin"]
        self.get(cupy.zeros(1) + 1)  # a card in use, or a missing compiler, fails here

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike = np.uint32) -> Array:
        return self.xp.empty(shape, dtype)

    def put(self, array: NDArray[Any]) -> Array:
        plain = array.reshape(-1).view(np.uint8) if array.dtype.names else array
        return self.xp.asarray(plain, blocking=True)  # another stream may be the next to read it

    def get(self, array: Array) -> NDArray[Any]:
        return np.asarray(array.get())

    def distinct(self, numbers: Array) -> Array:
        return self.xp.unique(numbers)

    def address(self, array: Array) -> int:
        return int(array.data.ptr)

    def load(self, program: Program) -> Launch:
        with self.at_work():
            module = self.xp.RawModule(code=source_of(program), options=COMPILER_OPTIONS)
            module.compile()

        @cache
        def kernel(name: str, teams: Teams | None) -> Any:
            function = module.get_function(name)
            if teams:
                function.max_dynamic_shared_size_bytes = teams.shared_bytes
                function.preferred_shared_memory_carveout = 100  # percent
            return function

        def launch(name: str, count: int, arguments: list[int], teams: Teams | None) -> None:
            blocks = count if teams else -(-count // THREADS_OF_A_BLOCK)
            kernel(name, teams)(
                (blocks,),
                (teams.threads if teams else THREADS_OF_A_BLOCK,),
                tuple(map(np.uint64, (count, *arguments))),
                shared_mem=teams.shared_bytes if teams else 0,
            )

        return launch

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """Each thread has a stream of its own, so that one's kernels fill another's pauses."""
        cuda = self.xp.cuda
        try:
            # CuPy keeps free memory by its stream, so streams are used again.
            with self._turn:
                stream = self._streams.pop() if self._streams else cuda.Stream(non_blocking=True)
            try:
                with stream:
                    yield
                    stream.synchronize()
            finally:
                self._streams.append(stream)
        except MemoryError:
            free, total = map(size_text, cuda.runtime.memGetInfo())
            raise MemoryError(f"the card has {free} free of {total}; try --device cpu") from None
        except (
            cuda.runtime.CUDARuntimeError,
            cuda.driver.CUDADriverError,
            cuda.compiler.CompileException,
        ) as error:
            raise EngineError(f"the card failed: {_first_line(error)}; try --device cpu") from None


def _first_line(error: BaseException) -> str:
    lines = (line.strip() for line in str(error).splitlines() if re.search(r"\w", line))
    return next(lines, type(error).__name__)
