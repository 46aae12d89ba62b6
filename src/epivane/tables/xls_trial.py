"""Read an xls workbook in a process of its own first.

The format has no checksums, and one damaged byte can make calamine loop, or ask for so much
memory that the whole process aborts. Run as a script, this file reads standard input.
"""

import subprocess
import sys
from contextlib import suppress

# A sound workbook is read at tens of megabytes a second.
_SECONDS_TO_START = 10.0
_BYTES_PER_SECOND = 1024**2
# Several full sheets of 65,536 rows and 256 columns.
_MEMORY_BYTES = 4 * 1024**3
_DAMAGED = 3
# Python's own status for failing before the trial, which says nothing about the workbook.
_NOT_TRIED = 1


def survives_reading(data: bytes) -> bool:
    try:
        trial = subprocess.run(
            [sys.executable, "-P", __file__],
            input=data,
            capture_output=True,
            timeout=_SECONDS_TO_START + len(data) / _BYTES_PER_SECOND,
        )
    except subprocess.TimeoutExpired:
        return False
    except OSError:
        return True
    return trial.returncode in (0, _NOT_TRIED)


def _try_reading() -> None:
    import fastexcel

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    try:
        # Opening an xls workbook parses all its sheets.
        fastexcel.read_excel(sys.stdin.buffer.read())
    except BaseException:
        sys.exit(_DAMAGED)


if __name__ == "__main__":
    _try_reading()
