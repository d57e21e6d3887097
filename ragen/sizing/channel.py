"""What one board must serve: each feed, polarization or band, with its goal."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ragen.cell.regrid import with_like_candidates
from ragen.radiation.array_theory import ArrayTheory
from ragen.synthesis.goals import Goal

if TYPE_CHECKING:
    from ragen.sizing.estimate import Estimate


@dataclass(frozen=True)
class Channel:
    """The tables of a board's channels have the same candidate states."""

    goal: Goal
    theory: ArrayTheory
    estimate: "Estimate | None"  # of the full wave, where that is asked for


def on_one_board(channels: Sequence[Channel]) -> list[Channel]:
    """Each frequency's table has its own sizes at first."""
    tables = with_like_candidates([channel.theory.table for channel in channels])
    return [replace(each, theory=each.theory.with_table(table)) for each, table in zip(channels, tables, strict=True)]
