"""A card that the processor stands in for. It runs the very source that a card compiles."""

import ctypes
import os
import subprocess
from functools import cache
from hashlib import sha256
from pathlib import Path
from threading import Lock

from nwsat.native.card import THREADS_OF_A_BLOCK, source_of
from nwsat.native.device import Device

HEADER = Path(__file__).with_suffix(".hpp")
FLAGS = "-std=c++17 -O1 -shared -fPIC -fno-strict-aliasing -ffp-contract=off -U_FORTIFY_SOURCE"


class Emulator(Device):
    name, is_card, most_threads = "Emulator", True, 1

    def __init__(self, folder, shared_bytes=227 << 10):
        self.shared_bytes, self._folder, self._turn = shared_bytes, Path(folder), Lock()

    def load(self, program):
        with self._turn:
            library = _compiled(source_of(program), self._folder)

        def launch(name, count, arguments, teams):
            given = (ctypes.c_uint64 * 10)(count, *arguments)
            grid = (-(-count // THREADS_OF_A_BLOCK), THREADS_OF_A_BLOCK, 0)
            grid = (count, teams.threads, teams.shared_bytes) if teams else grid
            with self._turn:
                library.run_grid(library[name], given, *grid)

        return launch


@cache
def _compiled(source, folder):
    path = folder / f"{sha256(source.encode()).hexdigest()[:16]}.so"
    if not path.exists():
        scratch = path.with_suffix(f".{os.getpid()}")
        command = ["g++", *FLAGS.split(), "-include", HEADER, "-x", "c++", "-", "-o", scratch]
        subprocess.run(command, input=source, text=True, check=True)
        scratch.rename(path)  # another worker of the test run may be loading it
    return ctypes.CDLL(str(path))
