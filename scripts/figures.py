"""A measured figure, and what it is held to."""

from dataclasses import dataclass


@dataclass
class Figure:
    name: str
    value: float
    expectation: str
    passed: bool


def near(name: str, value: float, reference: float, percent: float) -> Figure:
    off = 100 * (value / reference - 1)
    expectation = f"{reference:.6g} within {percent:g}% (off by {off:+.2f}%)"
    return Figure(name, value, expectation, abs(off) <= percent)


def at_least(name: str, value: float, bound: float) -> Figure:
    return Figure(name, value, f"at least {bound:g}", value >= bound)


def at_most(name: str, value: float, bound: float) -> Figure:
    return Figure(name, value, f"at most {bound:g}", value <= bound)
