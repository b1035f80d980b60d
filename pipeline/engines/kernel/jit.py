"""Numba compilation, cached so that only the very first run pays for it.

Numba's own cache stops a run when it is damaged or cannot be written, and misses edits to the
functions and constants that a cached function takes from other files. This one does neither.
"""

import hashlib
import pickle
import re
import sys
import zlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache

from pipeline.runtime.files import cache_folder
from pipeline.tasks.store import Store

_ROOT = Path(__file__).parents[3]
_PATIENCE_SECONDS = 60
_IMPORT = re.compile(rb"^from (pipeline[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


def compiled(*, inline: bool = False) -> Callable[[Any], Any]:
    """Compile a function that releases the GIL and divides by IEEE rules.

    It cannot allocate arrays, as reference counting would cost more than a small model's
    arithmetic. Only compiled code can call one that is `inline`.
    """

    def decorate(function: Any) -> Any:
        only_inside = {"forceinline": inline, "no_cpython_wrapper": inline}
        dispatcher = numba.njit(
            nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True, **only_inside
        )(function)
        if not inline and _source(function.__module__):
            dispatcher._cache = _Cache(function)
        return dispatcher

    return decorate


class _Cache(NullCache):
    """Whatever goes wrong in here, a change within Numba included, costs only a compilation."""

    def __init__(self, function: Any) -> None:
        self._function, self._turn = function, ExitStack()
        # Now, while the files are still those that were imported.
        self._source = module_digest(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            from numba.core.compiler import CompileResult
            from numba.core.runtime import rtsys

            key = self._key(signature, context.codegen())
            if content := kernel_store().load(key) or self._wait_for_others(signature, key):
                # Numba would first import its whole compiler, which takes longer than all the rest.
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception), self._turn:
            from numba.core.serialize import dumps

            if not result.library.has_dynamic_globals:
                store = kernel_store()
                store.save(self._key(signature, result.codegen), dumps(result._reduce()))
                store.prune()

    def _wait_for_others(self, signature: Any, key: str) -> bytes | None:
        """Workers start together, and one compiles for all. None makes it this one's turn."""
        from filelock import FileLock

        self._turn.close()  # in case the last compilation was interrupted
        store = kernel_store()
        store.folder.mkdir(parents=True, exist_ok=True)
        name = f"{self._function.__name__}-{zlib.crc32(str(signature).encode()):x}.lock"
        self._turn.enter_context(FileLock(store.folder / name, timeout=_PATIENCE_SECONDS))
        if content := store.load(key):
            self._turn.close()
        return content

    def _key(self, signature: Any, codegen: Any) -> str:
        function = self._function
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        source = function.__module__, function.__qualname__, self._source
        described = (
            source,
            str(signature),
            codegen.magic_tuple(),
            versions,
            numba.config.BOUNDSCHECK,
        )
        return hashlib.sha256(repr(described).encode()).hexdigest()


def kernel_store() -> Store:
    return Store(cache_folder("kernel"))


@cache
def module_digest(module: str) -> str:
    """Of a module of ours and all that it imports, since any of them may hold a constant."""
    sources, pending = {}, [module]
    while pending:
        name = pending.pop()
        if name not in sources and (source := _source(name)) is not None:
            sources[name] = source
            for package, names in _IMPORT.findall(source) if name != __name__ else []:
                pending.append(package.decode())
                pending += [f"{package.decode()}.{n.decode()}" for n in re.findall(rb"\w+", names)]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()


@cache
def _source(module: str) -> bytes | None:
    place = _ROOT.joinpath(*module.split("."))
    for path in (place.with_suffix(".py"), place / "__init__.py"):
        if path.is_file():
            return path.read_bytes()
    return None
