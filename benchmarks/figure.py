"""A measured figure and its target, as a row of a Markdown table."""

from dataclasses import dataclass

HEADER = "| Benchmark | Figure | Result | Target | Met |\n|---|---|--:|--:|---|"


class InvalidRunError(Exception):
    """The work to be measured did not happen, so a figure would mean nothing."""


@dataclass(frozen=True)
class Figure:
    what: str
    result: str
    target: str = ""  # empty if the figure is only reported
    met: bool = True

    def row(self, benchmark: str) -> str:
        verdict = ("yes" if self.met else "**NO**") if self.target else ""
        return f"| {benchmark} | {self.what} | {self.result} | {self.target} | {verdict} |"


def at_most(what: str, value: float, limit: float, unit: str, digits: int = 0) -> Figure:
    return Figure(what, f"{value:.{digits}f} {unit}", f"≤ {limit:g} {unit}", value <= limit)
