"""Putting a comparison into words: which node differs, which way it moves, and which group moves it more."""

from collections.abc import Iterator
from dataclasses import dataclass

from mien.offline.statistics.groups import GroupTest
from mien.offline.statistics.study import Study

LEVEL = 0.05
# A node within this many millimetres of the midline moves "leftward" or "rightward", not "outward".
_MIDLINE = 3.0


@dataclass(frozen=True)
class ShapeFinding:
    groups: tuple[str, str]
    node: str
    axis: str
    """`x`, which is positive to the subject's left, or `y`, which is up."""
    first: float
    """The first group's movement along the axis from onset to apex, in millimetres."""
    second: float
    p_value: float
    side: float
    """The node's x at rest."""

    @property
    def place(self) -> str:
        *part, last = self.node.split("_")
        return " ".join([last, *part] if last in ("left", "right") else [*part, last])

    @property
    def sign(self) -> int:
        """The sign of the larger of the two groups' movements. `way` puts it into words."""
        return 1 if self.first + self.second >= 0 else -1

    @property
    def way(self) -> str:
        if self.axis == "y":
            return "up" if self.sign > 0 else "down"
        if abs(self.side) < _MIDLINE:
            return "leftward" if self.sign > 0 else "rightward"
        return "outward" if self.sign * self.side > 0 else "inward"

    @property
    def change(self) -> str:
        """Whether the second group moves `more` or `less` than the first."""
        return "more" if self.sign * (self.second - self.first) > 0 else "less"

    @property
    def direction(self) -> str:
        return f"{self.change} {self.way}"

    def __str__(self) -> str:
        return (
            f"the {self.place} moves {self.way} {abs(self.second - self.first):.1f} mm {self.change} in "
            f"{self.groups[1]} than in {self.groups[0]} ({self.sign * self.second:z.1f} against "
            f"{self.sign * self.first:z.1f} mm, corrected p = {self.p_value:.4f})"
        )


def every_place(study: Study, test: GroupTest) -> Iterator[ShapeFinding]:
    median, places = study.compared(test)[0], test.places
    for row, node in enumerate(median.layout.names):
        for column, axis in enumerate("xy"):
            first, second, p_value = (
                float(each[row, column]) for each in (places.first, places.second, places.p_values)
            )
            yield ShapeFinding(test.groups, node, axis, first, second, p_value, float(median.neutral[row, 0]))


def findings(study: Study, test: GroupTest) -> list[ShapeFinding]:
    """The places that differ by more than chance allows, the largest difference first."""
    sure = (each for each in every_place(study, test) if each.p_value <= LEVEL)
    return sorted(sure, key=lambda each: -abs(each.second - each.first))
