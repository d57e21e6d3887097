"""Everything that is known about a finished design. Writers, plots and the report all read from this."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ragen.cell.curve import PhaseCurve
from ragen.cell.table import CellTable
from ragen.common.units import Reals
from ragen.design import Design
from ragen.design.parts import channel_name
from ragen.feed.horn import Horn
from ragen.layout.layout import Layout
from ragen.layout.rules import Rule
from ragen.model.antenna import AntennaModel
from ragen.model.cell import CellModel, cell_model
from ragen.results.budget import Budget
from ragen.results.check import Check
from ragen.results.full_wave import FullWaveCheck
from ragen.results.overlay.overlay import Overlay, lay_over
from ragen.results.overlay.source import Compared
from ragen.results.requirements import Verdict
from ragen.results.tolerances import ToleranceStudy
from ragen.sizing.states import Sizing


@dataclass(frozen=True)
class Outcome:
    """How the board serves one channel."""

    design: Design  # as this channel sees it
    table: CellTable
    curve: PhaseCurve
    horn: Horn | None  # a plane wave has none
    sizing: Sizing
    check: Check  # by array theory
    full_wave: FullWaveCheck | None
    budget: Budget
    verdicts: tuple[Verdict, ...]  # on the stated requirements
    tolerances: ToleranceStudy | None
    model: AntennaModel
    cst: dict[str, Any]  # what its macro will choose, as plain data
    warnings: tuple[str, ...]
    overlay: Overlay | None = None

    @property
    def name(self) -> str | None:
        return channel_name(self.design)

    @property
    def charted_incidences_deg(self) -> Reals:
        """[θ or φ, (nearest to the normal, the most oblique cell's)]: where the element's curve is shown."""
        light, theta_deg = self.check.light, self.table.theta_deg
        cell = light.theta_deg.argmax()
        return np.array([[theta_deg[0], min(light.theta_deg[cell], theta_deg[-1])], [0, light.phi_deg[cell]]])

    def named(self, words: str) -> str:
        return words if self.name is None else f'Channel "{self.name}": {words}'


@dataclass(frozen=True)
class Antenna:
    whole_design: Design  # with all of its channels
    layout: Layout
    rules: tuple[Rule, ...]
    channels: tuple[Outcome, ...]
    warnings: tuple[str, ...]  # those of the channels too

    @property
    def main(self) -> Outcome:
        """The first channel, which the pictures and the top level of the summary describe."""
        return self.channels[0]

    @property
    def design(self) -> Design:
        return self.main.design

    @property
    def model(self) -> AntennaModel:
        return self.main.model

    @cached_property
    def cell_model(self) -> CellModel:
        return cell_model(self.layout, self.main.table.state_axes)

    def for_drawing(self) -> "Antenna":
        """Less the angles of its tables that no picture shows, which are nearly all of its bytes."""
        light = (replace(one, table=one.table.only_round(*one.charted_incidences_deg)) for one in self.channels)
        return replace(self, channels=tuple(light))

    def by_channel(self) -> list["Antenna"]:
        """The same antenna, with each channel alone."""
        return [replace(self, channels=(channel,)) for channel in self.channels]

    @property
    def size_range_mm(self) -> tuple[float, float]:
        """The range that sizing could use."""
        return self.main.table.size_range_mm

    @property
    def verdicts(self) -> list[Verdict]:
        return [replace(one, message=each.named(one.message)) for each in self.channels for one in each.verdicts]

    @property
    def violations(self) -> list[str]:
        return [rule.message for rule in self.rules if not rule.passed]

    @property
    def failures(self) -> list[str]:
        """Broken rules, and missed requirements."""
        return self.violations + [verdict.message for verdict in self.verdicts if not verdict.passed]


def with_overlay(antenna: Antenna, compared: Compared | None) -> Antenna:
    """In place of any that it has."""
    if compared is None:
        return antenna
    one = antenna.channels[compared.channel]
    overlay = lay_over(compared, one.check, one.budget, one.full_wave, one.model.frame)
    stale = {words for each in antenna.channels if each.overlay for words in each.overlay.warnings}
    return replace(
        antenna,
        channels=tuple(replace(each, overlay=overlay if each is one else None) for each in antenna.channels),
        warnings=(*(words for words in antenna.warnings if words not in stale), *overlay.warnings),
    )


def channel_warnings(channels: Sequence[Outcome]) -> Iterator[str]:
    """What holds for all is said once."""
    shared = set.intersection(*(set(channel.warnings) for channel in channels))
    yield from (words for words in channels[0].warnings if words in shared)
    yield from (channel.named(words) for channel in channels for words in channel.warnings if words not in shared)
