"""The models by name. Light to import: a model's code loads when it is fitted."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from epivane.models.history import History
    from epivane.models.protocol import Model

DESCRIPTIONS = {
    "auto": "Combines the models below, trusting the trees more as history grows.",
    "baseline": "Repeats the last count, with a spread like that of past changes.",
    "growth": "Follows each region's recent level and growth, and lets the growth fade.",
    "pooled": "Boosted trees that learn from all regions' pasts what tends to come next.",
}
# Who stands in, in order, for a region that a model cannot forecast.
FALLBACKS = ("growth", "baseline")


def fit(name: str, history: "History", seed: int) -> "Model | None":
    """Make the named model, or return None if the history is too short for it to learn from."""
    import numpy as np

    from epivane.models.baseline import Baseline
    from epivane.models.ensemble import Ensemble
    from epivane.models.examples import examples_of
    from epivane.models.growth import Growth
    from epivane.models.pooled import FEWEST_WEEKS, Pooled

    if name == "baseline":
        return Baseline(seed)
    if name == "growth":
        return Growth()
    random = np.random.default_rng(seed)
    examples = examples_of(history, random)
    pooled = Pooled.fit(examples, random) if examples.distinct_weeks >= FEWEST_WEEKS else None
    if name == "pooled":
        return pooled
    if pooled is None:
        return Ensemble({"growth": Growth()}, {"growth": 1})
    trust = 0.8 * examples.distinct_weeks / (examples.distinct_weeks + 500)
    return Ensemble({"growth": Growth(), "pooled": pooled}, {"growth": 1 - trust, "pooled": trust})
