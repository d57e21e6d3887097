"""The whole antenna for a field solver: its solids, its feed and port, its axes and its frequencies."""

from dataclasses import dataclass

import numpy as np
import shapely

from ragen.common.units import Reals
from ragen.design import Design
from ragen.design.parts import cst_of
from ragen.elements import Element
from ragen.feed.horn import Horn
from ragen.feed.source import PlaneWave, Source
from ragen.layout.copper import Copper
from ragen.layout.layout import Layout
from ragen.layout.widths import narrowest
from ragen.model.frame import Frame
from ragen.model.sheets import Sheets
from ragen.model.solids import Prism, Slab, foils, prisms

MOST_MONITORS = 25


@dataclass(frozen=True)
class HornSolid:
    """Corners [back of the guide, throat, mouth][corner][x, y, z], in the model's coordinates."""

    outside_mm: Reals
    inside_mm: Reals

    @property
    def port_mm(self) -> Reals:
        return self.inside_mm[0]


@dataclass(frozen=True)
class AntennaModel:
    """The reflector is in the design's coordinates, and is then turned into the frame's."""

    name: str
    prisms: tuple[Prism, ...]
    foils: tuple[Slab, ...]  # from the top down
    coppers: tuple[Copper, ...]  # on each of them
    sheets: Sheets | None  # where those stand for thick copper of other sizes
    element: Element
    frame: Frame
    source: Source
    feed_q: float  # tells how narrow the feed's beam is
    horn: HornSolid | None
    wave: PlaneWave | None  # where the source is one, and lights the model
    frequency_ghz: float
    band_ghz: tuple[float, float]
    range_ghz: tuple[float, float]  # to solve over, a little wider
    monitors_ghz: Reals
    warnings: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """What whoever opens the model must know of its copper."""
        return (self.sheets.note, *self.sheets.warnings) if self.sheets else ()

    def finest_detail_mm(self, coarsest_mm: float) -> float:
        """The narrowest track or gap, in or between the elements, over a spread of the shapes in use."""
        first = self.coppers[0]
        spread = np.unique(np.linspace(0, len(first.shapes) - 1, 5).astype(int))
        shapes = [copper.shapes[index] for copper in self.coppers for index in spread]
        between_mm = 2 * first.cells.lattice.room_mm(shapely.get_coordinates(shapes))
        finest_mm = min(narrowest(shapes, coarsest_mm).width_mm.min(), between_mm, coarsest_mm)
        return float(f"{max(finest_mm, coarsest_mm / 100):.3g}")


def antenna_model(
    design: Design, layout: Layout, source: Source, horn: Horn | None, sheets: Sheets | None = None
) -> AntennaModel:
    """With the feed of one channel, as `design` has it; and with these sheets, if any, for the layout's copper."""
    layout = sheets.layout if sheets else layout
    (low, high), with_horn = band_ghz(design), cst_of(design).feed == "horn"
    frame, solid, lowest = Frame(np.eye(3)), None, 0.95 * low
    if horn and with_horn:
        frame = Frame.with_upright_horn(source)
        centre_mm, to_model = frame.placed_mm(source.position_mm), frame.placed_mm(source.axes).round()
        solid = HornSolid(*(centre_mm + horn.corners_mm(side) @ to_model for side in (True, False)))
        # Energy near the guide's cut-off never leaves it.
        lowest = max(lowest, min(1.05 * horn.cutoff_ghz, (horn.cutoff_ghz + design.frequency_ghz) / 2))
    return AntennaModel(
        name=design.name,
        prisms=prisms(layout),
        foils=foils(layout),
        coppers=layout.coppers,
        sheets=sheets,
        element=design.element,
        frame=frame,
        source=source,
        feed_q=max(horn.q) if horn else 0.0,
        horn=solid,
        wave=source if isinstance(source, PlaneWave) and design.cst.feed != "none" else None,
        frequency_ghz=design.frequency_ghz,
        band_ghz=(low, high),
        range_ghz=(lowest, 1.05 * high),
        monitors_ghz=_monitors_ghz(design, lowest),
        warnings=_collisions(layout, source, horn) if horn and with_horn else _without_horn(design),
    )


def band_ghz(design: Design) -> tuple[float, float]:
    """A solver works over a range, so a design without a band gets a narrow one."""
    return design.band_ghz or (0.95 * design.frequency_ghz, 1.05 * design.frequency_ghz)


def _monitors_ghz(design: Design, lowest_ghz: float) -> Reals:
    """The frequencies that ragen analyses; of very many, an even choice with the ends and the design frequency."""
    frequencies = design.frequencies_ghz[design.frequencies_ghz >= lowest_ghz]
    if len(frequencies) > MOST_MONITORS:
        chosen = np.linspace(0, len(frequencies) - 1, MOST_MONITORS - 1).round().astype(int)
        frequencies = np.append(frequencies[chosen], design.frequency_ghz)
    return np.unique(frequencies.round(6))


def _without_horn(design: Design) -> tuple[str, ...]:
    if design.cst.feed != "horn" or cst_of(design).feed != "source":
        return ()
    return (
        "The horn is linearly polarized, so the CST model has this circular feed as a source with its pattern and no "
        'body, and the HFSS model has no feed. Set cst.feed = "source" to confirm that.',
    )


def _collisions(layout: Layout, source: Source, horn: Horn) -> tuple[str, ...]:
    lowest_mm = source.placed_mm(horn.corners_mm())[..., 2].min()
    if lowest_mm > max(layout.design.rim.height_mm, foils(layout)[0].top_mm):
        return ()
    return (
        f"The horn reaches down to z = {lowest_mm:.3g} mm, where it may run into the board or the rim. "
        'Raise the feed, or set cst.feed = "source".',
    )
