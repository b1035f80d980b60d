"""Leaving a file alone when its new content differs only as it would on another processor.

Models and figures are often kept in version control. In doubt, a file is rewritten.
"""

import io
import math
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from pipeline.runtime.draft import latest
from pipeline.runtime.files import write_bytes

# Digits inside a name, such as those of supply_p10, are text.
_NUMBER = re.compile(rb"(?<![\w.])(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)(?![\w.])")
# Of 255: an edge that moves by a quarter of a pixel, and a flat colour that rounds the other way.
_EDGE_LEVELS, _FLAT_LEVELS = 64, 2


def write_if_changed(target: Path, content: bytes, same: Callable[[bytes, bytes], bool]) -> Path:
    """Write `content`, unless `same(old, new)` holds. A file that cannot be read is replaced."""
    with suppress(OSError, ValueError, SyntaxError):  # Pillow raises all three.
        old = latest(target).read_bytes()
        if old == content or same(old, content):
            return target
    return write_bytes(target, content)


def same_text(old: bytes, new: bytes) -> bool:
    """Whether only the last digits of some numbers differ."""
    before, after = _NUMBER.split(old), _NUMBER.split(new)
    return before[::2] == after[::2] and all(
        a == b or (b"." in a + b and math.isclose(float(a), float(b), rel_tol=1e-12))
        for a, b in zip(before[1::2], after[1::2], strict=True)
    )


def same_picture(old: bytes, new: bytes) -> bool:
    """Whether only the antialiasing of edges differs. A changed digit or colour is a change."""
    from PIL import Image
    from scipy.ndimage import maximum_filter, minimum_filter

    before, after = (
        np.asarray(Image.open(io.BytesIO(each)).convert("RGBA"), np.int16) for each in (old, new)
    )
    if before.shape != after.shape or (change := np.abs(after - before)).max() > _EDGE_LEVELS:
        return False
    contrast = maximum_filter(before, (3, 3, 1)) - minimum_filter(before, (3, 3, 1))
    return bool((change <= _FLAT_LEVELS + contrast // 2).all())
