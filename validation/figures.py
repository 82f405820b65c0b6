"""A measured figure, and what it is held to."""

from dataclasses import dataclass


@dataclass
class Figure:
    name: str
    value: float
    expectation: str
    passed: bool


def peaks(times: list[float], values: list[float]) -> list[tuple[float, float]]:
    """The time and height of each maximum, from the parabola through three even samples."""
    found = []
    for i in range(1, len(values) - 1):
        before, top, after = values[i - 1:i + 2]
        if before < top >= after:
            shift = (before - after) / (2 * (before - 2 * top + after))
            found.append((times[i] + shift * (times[i + 1] - times[i]),
                          top - shift * (before - after) / 4))
    return found


def near(name: str, value: float, reference: float, percent: float) -> Figure:
    off = 100 * (value / reference - 1)
    expectation = f"{reference:.6g} within {percent:g}% (off by {off:+.2f}%)"
    return Figure(name, value, expectation, abs(off) <= percent)


def at_least(name: str, value: float, bound: float) -> Figure:
    return Figure(name, value, f"at least {bound:g}", value >= bound)


def at_most(name: str, value: float, bound: float) -> Figure:
    return Figure(name, value, f"at most {bound:g}", value <= bound)
