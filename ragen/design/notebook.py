"""How a design shows itself in a notebook."""

import shapely

from ragen.common import colours
from ragen.common.html import outline_path, render
from ragen.common.units import wavelength_mm
from ragen.design.aperture import lattice_of, lattice_words
from ragen.design.feed import feed_words
from ragen.design.model import Design
from ragen.design.parts import beam_polarization, channel_name, channels_of, state_axes
from ragen.design.polarization import polarizations_words
from ragen.design.size_range import Axes
from ragen.elements.base import shape_of, state_words


def design_html(design: Design) -> str:
    """Nothing is solved or read, so the element is left out where only a user's table knows its sizes."""
    sized = design.element.size_range_mm is not None or design.element.table is None
    element, lattice, axes = design.element, lattice_of(design.aperture), state_axes(design) if sized else ()
    # The two ends of each size. A rotation ends where it began, and so is shown part of the way round.
    ends = [(axis.low, axis.high / 6 if axis.is_rotation and axis.is_free else axis.high) for axis in axes]
    shapes = {state: shape_of(element, state) for state in zip(*ends, strict=True)}
    cell_mm = lattice.holder_mm(shapely.get_coordinates(list(shapes.values()))) if shapes else lattice.corners_mm
    return render(
        "design.html",
        design=design,
        rows=_rows(design, _ranges(axes)),
        elements=[(state_words(element, state), list(map(_path, shape))) for state, shape in shapes.items()],
        cell=outline_path([cell_mm]).strip("MZ"),
        half=float(abs(cell_mm).max()),
        style=colours,
    )


def _ranges(axes: Axes) -> str:
    sizes = (f"{axis.low:g}" + f" to {axis.high:g}" * axis.is_free for axis in axes if not axis.is_rotation)
    turns = (", each turned" if axis.is_free else f", turned by {axis.low:g}°" for axis in axes if axis.is_rotation)
    return f" of {' by '.join(sizes)} mm{''.join(turns)}" if axes else ""


def _path(copper: shapely.MultiPolygon) -> str:
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(copper)))
    return outline_path([shapely.get_coordinates(ring)[:-1] for ring in rings])


def _rows(design: Design, sizes: str) -> list[tuple[str, str]]:
    aperture, table = design.aperture, design.element.table
    extent = " × ".join(f"{side:g}" for side in aperture.extent_mm[: 1 if aperture.diameter_mm else 2])
    pitch = lattice_of(aperture).pitch_mm / wavelength_mm(design.frequency_ghz)
    period = f"period {lattice_words(aperture)} ({pitch:.2f} λ)"
    return [
        *[("Frequency", _band_words(design))] * (not design.channels),
        ("Aperture", f"{aperture.shape} of {extent} mm, {len(aperture.centres_mm()):,} cells, {period}"),
        ("Stack", "".join(f"{layer.label}, {layer.thickness_mm:g} mm; " for layer in design.layers) + "ground"),
        ("Element", f"{design.element.kind}{sizes}, from {table.file.name if table else 'the solver'}"),
        *(row for view in channels_of(design) for row in _channel_rows(view)),
        ("Rim", f"{design.rim.height_mm:g} mm high" if design.rim.height_mm else "none"),
    ]


def _band_words(view: Design) -> str:
    band = ", band {:g} to {:g} GHz".format(*view.band_ghz) if view.band_ghz else ""
    return f"{view.frequency_ghz:g} GHz{band}"


def _channel_rows(view: Design) -> list[tuple[str, str]]:
    beam, name = view.beam, channel_name(view)
    hands = polarizations_words(view.feed.polarization, beam_polarization(view))
    directions = ", ".join(f"({theta:g}°, {phi:g}°)" for theta, phi in beam.directions_deg)
    is_aimed = not (beam.file or beam.function) and beam.method not in ("shaped", "focus")
    return [
        *[("Channel", f"{name}, at {_band_words(view)}")] * (name is not None),
        ("Feed", f"{feed_words(view.feed, view.feed_position_mm)}; {hands}"),
        ("Beam", beam.method + f", (θ, φ) = {directions}" * is_aimed),
    ]
