"""The board before its cells have states, and each channel's view of it."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np
from shapely import Polygon

from ragen.cell.solved.purest import with_purest_sizes
from ragen.cell.solved.sampling import solved_table
from ragen.cell.solved.sweep import problem_of, shape_at
from ragen.cell.symmetry import Symmetry
from ragen.common.errors import InputError, RuleError
from ragen.common.progress import Progress, silent
from ragen.common.units import Integers
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.parts import cells_of, channels_of, origin_of, stack_of, state_axes
from ragen.design.polarization import HANDS
from ragen.design.size_range import sampled_states
from ragen.elements.base import has_second_size
from ragen.feed.source import Source
from ragen.geometry.cells import Cells
from ragen.layout.layout import board_outline
from ragen.layout.rules import range_violations
from ragen.radiation.array_theory import ArrayTheory
from ragen.radiation.bare_board import bare_sheets
from ragen.radiation.illumination import Illumination
from ragen.sizing.channel import Channel
from ragen.sizing.given import GivenLayout, given_layout
from ragen.solver.problem import band_problems
from ragen.synthesis.goals import Custom, goal_of

if TYPE_CHECKING:
    from ragen.radiation.full_wave import FullWave

STEEPEST_INCIDENCE_DEG = 80


@dataclass(frozen=True)
class Board:
    every: Cells  # of the aperture
    outline: Polygon
    given: GivenLayout | None
    executor: Executor | None

    @classmethod
    def of(cls, design: Design, executor: Executor | None) -> Self:
        every = cells_of(design.aperture)
        return cls(every, board_outline(design), given_layout(design, every), executor)

    @property
    def filled(self) -> Integers | slice:
        """The cells that have an element."""
        return slice(None) if self.given is None else self.given.cells

    def with_ranges(self, design: Design, progress: Progress) -> Design:
        """With the sizes that were left open: those of an existing layout, or the purest for a rotated element."""
        if self.given is not None:
            return self.given.covering(design)
        if design.element.table is not None:
            return design
        first = with_purest_sizes(channels_of(design)[0], self.executor, progress)
        return design.model_copy(update={"element": first.element})

    def channel(self, design: Design, source: Source, force: bool, progress: Progress) -> Channel:
        """Whatever can be refused is refused before the cell is solved."""
        self._check_feed(design, source)
        if self.given is None:
            _check_hands(design)
        own = estimate = None
        if design.element.table:
            from ragen.cell.measured.table import measured_table

            own = measured_table(design)
        axes = state_axes(design) if own is None else own.state_axes
        tunes = design.full_wave is not None and design.full_wave.tune
        if self.given is not None:
            self.given.check_within(axes, own is not None)
        if (self.given is None or tunes) and not force and (broken := range_violations(design, axes)):
            raise RuleError("\n".join(f"{origin_of(design)}: {rule.message}" for rule in broken))
        frequencies_ghz = design.frequencies_ghz if own is None else own.frequencies_ghz
        light = Illumination.of(self.every.only(self.filled), source, frequencies_ghz, design.frequency_ghz)
        goal = goal_of(design.beam, light)
        if design.full_wave:
            from ragen.sizing.bodies import bodies_of
            from ragen.sizing.estimate import Estimate

            estimate = Estimate.of(design, light.cells, axes, bodies_of(design, source))
        if own is None:
            theory = self.solved(design, light, progress)
        else:
            theory = ArrayTheory(own, light, bare_sheets(light, stack_of(design), self.outline, own.offsets_deg))
        is_aimed = design.beam.model_fields_set & {"method", "directions_deg"}
        if self.given is not None and not is_aimed:
            goal = Custom(design.beam, light, np.angle(theory.reflection(self.given.states)))
        return Channel(goal, theory, estimate)

    def solved(self, design: Design, light: Illumination, progress: Progress = silent) -> ArrayTheory:
        """With the solver's table."""
        table = solved_table(design, self._steepest_deg(light.source), executor=self.executor, progress=progress)
        return ArrayTheory(table, light, bare_sheets(light, stack_of(design), self.outline))

    def full_wave(self, design: Design, channel: Channel, progress: Progress) -> "FullWave":
        """At all of the design's frequencies, although a user's table may have fewer; and at more for a horn."""
        from ragen.radiation.full_wave import FullWave
        from ragen.sizing.bodies import bodies_of, solved_frequencies_ghz
        from ragen.solver.finite.element import sampled_element

        light = channel.theory.light
        bodies = bodies_of(design, light.source)
        frequencies_ghz = solved_frequencies_ghz(design, bodies)
        if not np.array_equal(light.frequencies_ghz, frequencies_ghz):
            light = Illumination.of(light.cells, light.source, frequencies_ghz, design.frequency_ghz)

        def report(_: str, done: int, total: int) -> None:
            progress(f"Starting the full wave, which takes {channel.estimate}", done, total)

        elements, axes = [], channel.theory.table.state_axes
        for problem, band in band_problems(problem_of(design), frequencies_ghz).items():
            element = sampled_element(problem, partial(shape_at, design, axes), axes, self.executor, report)
            elements += [element] * len(band)
        return FullWave(elements, light, self.outline, bodies)

    def _steepest_deg(self, source: Source) -> float:
        return float(source.incidence_deg(self.every.centres_mm)[0].max())

    def _check_feed(self, design: Design, source: Source) -> None:
        centres_mm = self.every.centres_mm
        if (steepest_deg := self._steepest_deg(source)) > STEEPEST_INCIDENCE_DEG:
            raise InputError(
                f"{origin_of(design)}: the feed's wave meets the farthest cell at {steepest_deg:.0f}° from the normal, "
                f"and the limit is {STEEPEST_INCIDENCE_DEG}°. Raise the feed (feed.f_over_d or feed.position_mm)."
            )
        nearest_mm = np.linalg.norm(source.rays_mm(centres_mm), axis=1).min()
        if np.abs(source.field(centres_mm, design.frequency_ghz)).max() * nearest_mm < 1e-3:
            raise InputError(
                f"{origin_of(design)}: the feed does not light the aperture. Check feed.aim_mm and its pattern."
            )


def _check_hands(design: Design) -> None:
    """One size turns a circular wave's phase only if it turns those of x and y alike."""
    element = design.element
    is_sized = element.vary == "size" and not has_second_size(element)
    if design.feed.polarization not in HANDS or not is_sized or element.kind == "custom":  # drawn for it, perhaps
        return
    if not Symmetry.of(element, lattice_of(design.aperture), sampled_states(state_axes(design), 2)).is_round:
        raise InputError(
            f'{origin_of(design)}: kind = "{element.kind}" treats x and y differently, so its size cannot set the '
            'phase of a circular wave. Use element.vary = "rotation", or a kind such as "square-patch".'
        )
