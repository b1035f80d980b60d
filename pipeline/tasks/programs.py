"""Running another program, such as a compiler, so that a cancelled study ends it too."""

import subprocess
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from loky.backend.utils import kill_process_tree

from pipeline.runtime.progress import stop_if_cancelled


class _Program(subprocess.Popen[bytes]):
    join = subprocess.Popen.wait  # loky calls it by this name


def run_program(command: Sequence[str], **options: Any) -> subprocess.CompletedProcess[bytes]:
    """As `subprocess.run`, with no input, and with all output in `stdout`."""
    options |= {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with _Program(command, **options) as program:
        try:
            while True:
                stop_if_cancelled()
                with suppress(subprocess.TimeoutExpired):
                    output, _ = program.communicate(timeout=0.2)
                    return subprocess.CompletedProcess(command, program.returncode, output)
        finally:
            if program.poll() is None:
                kill_process_tree(program)
