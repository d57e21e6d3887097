"""Everything that is known about a finished design. Writers, plots and the report all read from this."""

from dataclasses import dataclass

from ragen.analysis.budget import Budget
from ragen.analysis.check import Check
from ragen.analysis.requirements import Verdict
from ragen.analysis.tolerances import ToleranceStudy
from ragen.cell.table import CellTable
from ragen.design import Design
from ragen.feed.horn import Horn
from ragen.layout.layout import Layout
from ragen.layout.rules import Rule
from ragen.sizing.sizes import Sizing
from ragen.writers.cst import Plan


@dataclass(frozen=True)
class Antenna:
    design: Design
    table: CellTable
    horn: Horn
    sizing: Sizing
    layout: Layout
    cst: Plan
    rules: tuple[Rule, ...]
    check: Check
    budget: Budget
    verdicts: tuple[Verdict, ...]  # on the stated requirements
    tolerances: ToleranceStudy | None
    warnings: tuple[str, ...]

    @property
    def size_range_mm(self) -> tuple[float, float]:
        """The range that sizing could use."""
        return float(self.table.sizes_mm[0]), float(self.table.sizes_mm[-1])

    @property
    def violations(self) -> list[str]:
        return [rule.message for rule in self.rules if not rule.passed]

    @property
    def failures(self) -> list[str]:
        """Broken rules, and missed requirements."""
        return self.violations + [verdict.message for verdict in self.verdicts if not verdict.passed]
