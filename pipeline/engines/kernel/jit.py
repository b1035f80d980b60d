"""Numba compilation, cached so that only the very first run pays for it."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from pipeline.runtime.files import cache_folder


def _source_digest() -> str:
    # Numba misses edits to functions that a cached function calls in other files,
    # so the cache is named after every source file that uses this decorator.
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        content = source.read_bytes()
        if b"@compiled" in content or b"@intrinsic" in content:
            digest.update(content)
    return digest.hexdigest()[:16]


_CACHE = cache_folder("kernel") / _source_digest()


def compiled(*, allocates: bool = False, inline: bool = False) -> Callable[[Any], Any]:
    """Compile a function that releases the GIL and divides by IEEE rules.

    Unless it `allocates` arrays, it runs without reference counting, which would
    otherwise cost more than a small model's arithmetic.
    """

    def decorate(function: Any) -> Any:
        users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE)
        try:
            return numba.njit(
                cache=True, nogil=True, error_model="numpy", _nrt=allocates, forceinline=inline
            )(function)
        finally:
            numba.config.CACHE_DIR = users_setting

    return decorate
