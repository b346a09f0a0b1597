"""Sizes and durations, as people write them."""

import re
from math import isfinite

from nwsat.support.errors import InputError, shorten

MIB = 1 << 20
GIB = 1 << 30
DAY = 86_400
# SLURM's [H:]M:S and D-H[:M[:S]], with the seconds that each field counts.
_CLOCKS = {
    r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]?\d)": (3600, 60, 1),
    r"(\d{1,6})-(\d{1,6})(?::(\d{1,6})(?::([0-5]?\d))?)?": (DAY, 3600, 60, 1),
}


def parse_size(size: int | str) -> int:
    """A number of bytes. K, M, G and T are powers of 1024, however they are spelt.

    >>> parse_size("1.5 GiB"), parse_size("512m")
    (1610612736, 536870912)
    """
    text = str(size).strip().lower()
    match = re.fullmatch(r"(\d{1,18}(?:\.\d*)?|\.\d+)\s*(?:([kmgt])i?)?b?", text)
    if not match:
        raise InputError(f"--memory takes a size such as 512M or 8G, not {shorten(size)}")
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))


def parse_duration(text: str) -> float | None:
    """Seconds, from units or from a clock as SLURM writes it. None if it is neither.

    >>> [parse_duration(text) for text in ("5m", "1h 30min", "01:00:00", "05:30")]
    [300.0, 5400.0, 3600.0, 330.0]
    >>> [parse_duration(text) / 3600 for text in ("2-12", "3-0:30", "2-00:00:00")]
    [60.0, 72.5, 48.0]
    """
    text = text.strip().lower()
    for clock, units in _CLOCKS.items():
        if match := re.fullmatch(clock, text):
            fields = (int(field or 0) for field in match.groups())
            return float(sum(field * unit for field, unit in zip(fields, units, strict=True)))
    names = "d(?:ays?)?|h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?"
    term = rf"(\d{{1,12}}(?:\.\d*)?|\.\d+)\s*({names})\s*"
    if not re.fullmatch(f"(?:{term})+", text):
        return None
    scales = {"d": DAY, "h": 3600, "m": 60, "s": 1}
    return sum(float(amount) * scales[name[0]] for amount, name in re.findall(term, text))


def size_text(size: float) -> str:
    """
    >>> size_text(3 * GIB / 2)
    '1.5 GiB'
    """
    for name, scale in (("TiB", GIB << 10), ("GiB", GIB), ("MiB", MIB), ("KiB", 1 << 10)):
        if size >= scale:
            return f"{_rounded(size / scale)} {name}"
    return f"{size:.0f} bytes"


def duration_text(seconds: float) -> str:
    """
    >>> duration_text(0.04), duration_text(5400), duration_text(1e15)
    ('0.04 s', '90 min', '3.2e+07 years')
    """
    if not isfinite(seconds):
        return "for ever"
    for name, scale in (("years", 31557600), ("days", DAY), ("h", 3600), ("min", 60)):
        if seconds >= 2 * scale:
            return f"{_rounded(seconds / scale)} {name}"
    return f"{_rounded(max(seconds, 0.01))} s"


def _rounded(value: float) -> str:
    return format(value, ".0f" if 10 <= value < 1e5 else ".2g" if value >= 0.1 else ".2f")


def counted(count: int, one: str, many: str = "") -> str:
    """
    >>> counted(1, "class", "classes"), counted(2, "cube")
    ('1 class', '2 cubes')
    """
    return f"{count} {one if count == 1 else many or one + 's'}"
