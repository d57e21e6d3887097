"""What one board must serve: each feed, polarization or band, with its goal."""

from dataclasses import dataclass

from ragen.radiation.array_theory import ArrayTheory
from ragen.sizing.estimate import Estimate
from ragen.synthesis.goals import Goal


@dataclass(frozen=True)
class Channel:
    """The tables of a board's channels have the same candidate states."""

    goal: Goal
    theory: ArrayTheory
    estimate: Estimate | None  # of the full wave, where that is asked for
