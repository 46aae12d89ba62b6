"""Small workplaces and tracks, for the tests of exposure."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl

MORNING = datetime(2024, 3, 4, 8)
ROOM = pl.DataFrame(
    {"zone": "Room", "xmin": 0, "ymin": 0, "xmax": 10, "ymax": 5, "height": 3, "air_changes": 2}
)


def table(header, *rows):
    return pl.DataFrame(rows, header.split(), orient="row", strict=False)


def noise(level):
    """As loud everywhere."""
    return table("source hazard level falloff", ("Fan", "noise", level, 0))


def track(hours, tag="A", x=1.0, y=1.0, start=MORNING, step=60):
    """A point every `step` seconds. A pair for `x` is a walk from one to the other."""
    seconds = np.arange(0, round(3600 * hours) + 1, step)
    xs = np.linspace(*np.broadcast_to(x, 2), len(seconds))
    times = [start + timedelta(seconds=int(own)) for own in seconds]
    return pl.DataFrame({"time": times, "tag": tag, "x": xs, "y": y})
