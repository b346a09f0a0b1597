"""A matrix as a picture: a square for each entry, and a gap between the circulant blocks."""

import numpy as np
from PIL import Image

from nwsat.core.hadamard import Matrix, entry_numbers

# 1, -1, i, -i and the gaps. The four differ in lightness as well as in hue.
_PALETTE = [245, 240, 225, 25, 35, 60, 235, 165, 60, 60, 125, 190, 200, 45, 55]
_WIDTH = 720


def picture(matrix: Matrix, block: int) -> Image.Image:
    colours = entry_numbers(matrix)
    scale = max(1, _WIDTH // len(matrix))
    pixels = colours.astype(np.uint8).repeat(scale, axis=0).repeat(scale, axis=1)
    gaps = np.repeat(np.arange(block, len(matrix), block) * scale, max(2, min(scale, 4)))
    for axis in (0, 1):
        pixels = np.insert(pixels, gaps, 4, axis=axis)
    image = Image.fromarray(pixels)
    image.putpalette(_PALETTE)
    return image
