"""Compile SBML with AMICI, once for each content, and load the result."""

import atexit
import errno
import hashlib
import json
import os
import platform
import shutil
import sys
import sysconfig
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from pipeline.engines.amici import compiler
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.files import cache_folder, warn_of_cache
from pipeline.runtime.progress import log, stop_if_cancelled
from pipeline.tasks.programs import run_program
from pipeline.tasks.threads import ONE_THREAD

# Raise this whenever the same request would be built differently.
_RECIPE = 2
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EFBIG)
_NO_COMPILER = (
    "AMICI needs a C++ compiler and none was found: "
    "install g++ or clang++, or use the kernel engine."
)


def load_model(sbml: str, *, sensitive: Sequence[str] = (), observed: Sequence[str] = ()) -> Any:
    """A new AMICI model of `sbml`, compiled unless the cache has it.

    `sensitive` parameters become AMICI's free parameters, in the file's order, and all others
    its fixed ones. Its cost is the sum of the `observed` species times their measurements.
    Ids must not collide with AMICI's or C++'s own names.
    """
    request = {"sbml": sbml, "sensitive": sorted(set(sensitive)), "observed": list(observed)}
    folder = cache_folder("amici").absolute() / model_name(request)
    try:
        return _load_or_build(folder, request)
    except OSError as error:
        warn_of_cache(folder.parent, error)
    except ImportError as error:
        raise ComputationError(f"Cannot load the compiled model: {error}.") from error
    try:
        return _load_or_build(Path(_spare_folder().name, folder.name), request)
    except (OSError, ImportError) as error:
        raise ComputationError(
            f"Cannot keep a compiled model in {folder.parent} or in a temporary folder: {error}. "
            "Set VAXALLOC_CACHE to another folder, or use the kernel engine."
        ) from error


@cache
def _spare_folder() -> "tempfile.TemporaryDirectory[str]":
    """Stands in for the cache until this process ends."""
    folder = tempfile.TemporaryDirectory(prefix="vaxalloc-", ignore_cleanup_errors=True)
    atexit.register(folder.cleanup)
    return folder


def model_name(request: Mapping[str, Any]) -> str:
    """A name that changes with the request and with anything that the binary depends on."""
    amici = util.find_spec("amici")
    setting = {
        "recipe": _RECIPE,
        "versions": [metadata.version(name) for name in ("amici", "python-libsbml", "sympy")],
        # The binary is linked to this installation of AMICI.
        "installation": amici and amici.origin,
        "platform": [sysconfig.get_config_var("EXT_SUFFIX"), platform.machine()],
    }
    content = json.dumps([request, setting], sort_keys=True).encode()
    return f"model_{hashlib.sha256(content).hexdigest()[:24]}"


def _load_or_build(folder: Path, request: Mapping[str, Any]) -> Any:
    with suppress(OSError, ImportError):  # Not built yet, or damaged since.
        return compiler.load(folder)
    folder.parent.mkdir(parents=True, exist_ok=True)
    # The system frees this lock when its holder dies.
    lock = FileLock(folder.with_suffix(".lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.info("  waiting for another process to compile the model")
        while not lock.is_locked:
            stop_if_cancelled()
            with suppress(Timeout):
                lock.acquire(timeout=0.2)
    try:
        try:
            return compiler.load(folder)
        except (OSError, ImportError):
            _build(folder, request)
            return compiler.load(folder)
    finally:
        lock.release()


def _build(folder: Path, request: Mapping[str, Any]) -> None:
    """Build in a draft folder, which takes its final name only once it is whole."""
    environment = _environment()
    for remains in folder.parent.glob(f"{folder.name}.draft*"):
        shutil.rmtree(remains, ignore_errors=True)
    kept = folder.parent == cache_folder("amici").absolute()
    log.info("  compiling the model with AMICI%s", "; later runs will reuse it" if kept else "")
    prefix = f"{folder.name}.draft"
    with tempfile.TemporaryDirectory("", prefix, folder.parent, ignore_cleanup_errors=True) as name:
        draft = Path(name)
        job = json.dumps({**request, "name": folder.name})
        (draft / compiler.REQUEST).write_text(job, encoding="utf-8")
        # A process of its own keeps the compiler's output, SymPy's caches and any crash away.
        done = run_program(
            [sys.executable, "-P", "-u", compiler.__file__], cwd=draft, env=environment
        )
        if (refusal := draft / compiler.REFUSAL).exists():
            raise InputError(f"AMICI cannot run this model: {refusal.read_text(encoding='utf-8')}")
        if (obstacle := draft / compiler.OBSTACLE).exists():
            raise ComputationError(f"{obstacle.read_text('utf-8')}, or use the kernel engine.")
        if done.returncode:
            for code in _NO_ROOM:
                if os.strerror(code).encode() in done.stdout:
                    raise OSError(code, os.strerror(code))
            record = folder.with_suffix(".log")
            record.write_bytes(done.stdout + b"\nExit status %d\n" % done.returncode)
            raise ComputationError(
                f"AMICI could not compile the model; its output is in {record}. "
                "The kernel engine needs no compiler."
            )
        shutil.rmtree(folder, ignore_errors=True)
        (draft / compiler.PRODUCT).rename(folder)


def _environment() -> dict[str, str]:
    """Ours, with the compiler named and the tools that pip installed on PATH."""
    folders = [sysconfig.get_path("scripts"), str(Path(sys.executable).parent), *os.get_exec_path()]
    path = os.pathsep.join(folders)
    environment = {**os.environ, **ONE_THREAD, "PATH": path}
    # A fixed hash seed makes SymPy order terms, and so round, the same way in every build.
    environment["PYTHONHASHSEED"] = "0"
    environment["LANGUAGE"] = "C"  # in which a full disk is recognised
    if sys.platform != "win32":  # There, CMake finds Visual Studio without PATH.
        chosen = os.environ.get("CXX", "").strip()
        candidates = [chosen] if chosen else ["c++", "g++", "clang++"]
        found = [name for name in candidates if shutil.which(name.split()[0], path=path)]
        if not found:
            raise ComputationError(_NO_COMPILER)
        environment["CXX"] = found[0]
    return environment
