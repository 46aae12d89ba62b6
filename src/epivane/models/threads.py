"""Keeps numerical libraries to one thread, so that sums add up in one order on any machine."""

import sys
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[Any]:
    limit: AbstractContextManager[Any] = _controller("sklearn" in sys.modules).limit(limits=1)
    return limit


@cache
def _controller(trees_loaded: bool) -> Any:
    """A controller knows only the libraries loaded before it, and is slow to make."""
    return ThreadpoolController()
