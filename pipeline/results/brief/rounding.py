"""The brief's numbers, which claim no more than is known."""

from pipeline.runtime.wording import number


def roughly(value: float) -> str:
    """Two significant figures, and whole numbers from 10."""
    rounded = float(f"{value:.2g}")
    if abs(rounded) >= 1e6:
        return f"{rounded / 1e6:,g} million".replace("-", "−")
    return number(rounded if abs(rounded) >= 1 else round(rounded, 1))
