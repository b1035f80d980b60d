"""What one plan gains on another, with as much as is known of it."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pipeline.runtime.wording import amount, count

# Objectives this close are a tie.
TIE = 1e-6
# Nouns that cannot be "prevented": the verbs for a gain and for a loss, and their object.
VALUED_WORDS = {
    "QALYs lost": ("gain", "lose", "{} QALYs"),
    "DALYs lost": ("avoid", "add", "{} DALYs"),
    "net cost": ("lower", "raise", "the net cost by {}"),
}


@dataclass(frozen=True)
class Gain:
    """By how much the objective falls. Under uncertainty, both plans meet the same parameter sets.

    `expected` is in the objective's units, and `part` is that over the other plan's objective.
    `low` and `high` are the 5% and 95% points of that part over the sets. `sampling_error` is
    half the 95% interval of `part`, which more sets would narrow; they would not narrow the range.
    """

    expected: float
    part: float
    low: float
    high: float
    chance_better: float
    sampling_error: float
    sets: int

    @classmethod
    def between(cls, before: ArrayLike, after: ArrayLike) -> "Gain":
        """From the two objectives, in each set or at the scenario's own values."""
        before, after = np.atleast_1d(before), np.atleast_1d(after)
        saved, sizes = before - after, np.abs(before)
        scale = float(sizes.mean()) or 1.0
        low, high = np.quantile(saved / np.maximum(sizes, TIE * scale), [0.05, 0.95]).tolist()
        error = 1.96 * saved.std(ddof=1) / np.sqrt(len(saved)) if len(saved) > 1 else 0
        mean, better = float(saved.mean()), float((saved > TIE * sizes).mean())
        return cls(mean, mean / scale, low, high, better, float(error / scale), len(saved))

    @property
    def is_uncertain(self) -> bool:
        return self.sets > 1

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def claim(self, noun: str) -> str:
        """Such as "is expected to save 40 lives (2.1%; 5% to 95% range −0.3% to 6.0%)"."""
        size = abs(self.expected)
        verb, things = "prevent", f"{count(size)} {noun}"
        if noun == "deaths":
            verb, things = "save", amount(size, "life", "lives")
        if round(self.expected) < 0:
            verb = "cost" if noun == "deaths" else "add"
        if noun in VALUED_WORDS:
            better, worse, form = VALUED_WORDS[noun]
            verb, things = worse if round(self.expected) < 0 else better, form.format(count(size))
        if not self.is_uncertain:
            return f"{verb}s {things} ({percent(abs(self.part))})"
        return (
            f"is expected to {verb} {things} (a gain of {percent(self.part)}; {self.range_words})"
        )

    @property
    def range_words(self) -> str:
        return f"5% to 95% range {self.span}"

    @property
    def span(self) -> str:
        return f"{percent(self.low)} to {percent(self.high)}"


def percent(part: float) -> str:
    return f"{round(100 * part, 1) + 0:,.1f}%".replace("-", "−")
