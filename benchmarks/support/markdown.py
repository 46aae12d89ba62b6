"""Tables go to stdout, and progress to stderr."""

import sys
from collections.abc import Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> None:
    """The first `labels` columns are text, and the rest numbers."""
    rule = ["---"] * labels + ["---:"] * (len(header) - labels)
    for cells in (header, rule, *rows):
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
