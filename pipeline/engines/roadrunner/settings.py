"""libRoadRunner's settings, which are global to the process and may be the user's own."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Loan:
    """The user's settings are put aside by the first thread in, and put back by the last out."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.borrowers = 0
        self.library: Any = None
        self._keys: list[int] = []
        self._users: list[Any] = []
        self._log_level = 0

    def begin(self) -> None:
        if self.library is None:
            with warnings.catch_warnings():
                # SWIG's import warnings crash the interpreter when they are turned into errors.
                warnings.simplefilter("ignore")
                import roadrunner
            self.library, self._keys = roadrunner, list(range(roadrunner.Config.CONFIG_END))
        config, logger = self.library.Config, self.library.Logger
        self._log_level = logger.getLevel()
        logger.setLevel(logger.LOG_FATAL)
        self._users = list(map(config.getValue, self._keys))
        config.resetToDefaults()

    def end(self) -> None:
        config = self.library.Config
        for key, value in zip(self._keys, self._users, strict=True):
            if config.getValue(key) != value:
                config.setValue(key, value)
        self.library.Logger.setLevel(self._log_level)


_loan = _Loan()


@contextmanager
def default_settings() -> Iterator[Any]:
    """Gives the library, silent and with its built-in settings. Afterwards it is as it was.

    It reads settings both as it loads a model and during a run, so both belong inside.
    """
    with _loan.lock:
        if not _loan.borrowers:
            _loan.begin()
        _loan.borrowers += 1
    try:
        yield _loan.library
    finally:
        with _loan.lock:
            _loan.borrowers -= 1
            if not _loan.borrowers:
                _loan.end()
