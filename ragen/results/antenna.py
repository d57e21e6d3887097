"""Everything that is known about a finished design. Writers, plots and the report all read from this."""

from dataclasses import dataclass
from typing import Any

from ragen.cell.table import CellTable
from ragen.design import Design
from ragen.feed.horn import Horn
from ragen.layout.layout import Layout
from ragen.layout.rules import Rule
from ragen.model.antenna import AntennaModel
from ragen.results.budget import Budget
from ragen.results.check import Check
from ragen.results.full_wave import FullWaveCheck
from ragen.results.requirements import Verdict
from ragen.results.tolerances import ToleranceStudy
from ragen.sizing.states import Sizing


@dataclass(frozen=True)
class Outcome:
    """How the board serves one channel."""

    table: CellTable
    horn: Horn
    sizing: Sizing
    check: Check  # by array theory
    full_wave: FullWaveCheck | None
    budget: Budget
    verdicts: tuple[Verdict, ...]  # on the stated requirements
    tolerances: ToleranceStudy | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Antenna:
    design: Design
    layout: Layout
    rules: tuple[Rule, ...]
    channels: tuple[Outcome, ...]
    model: AntennaModel
    cst: dict[str, Any]  # what its macro will choose, as plain data
    warnings: tuple[str, ...]  # those of the channels too

    @property
    def main(self) -> Outcome:
        """The first channel, which the pictures and the top level of the summary describe."""
        return self.channels[0]

    @property
    def size_range_mm(self) -> tuple[float, float]:
        """The range that sizing could use."""
        return self.main.table.size_range_mm

    @property
    def verdicts(self) -> list[Verdict]:
        return [verdict for channel in self.channels for verdict in channel.verdicts]

    @property
    def violations(self) -> list[str]:
        return [rule.message for rule in self.rules if not rule.passed]

    @property
    def failures(self) -> list[str]:
        """Broken rules, and missed requirements."""
        return self.violations + [verdict.message for verdict in self.verdicts if not verdict.passed]
