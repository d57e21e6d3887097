"""How a design shows itself in a notebook."""

import shapely

from ragen.common import colours
from ragen.common.html import outline_path, render
from ragen.common.units import wavelength_mm
from ragen.design.aperture import lattice_of, lattice_words
from ragen.design.feed import feed_words
from ragen.design.model import Design
from ragen.design.parts import beam_polarization, channel_name, channels_of
from ragen.design.polarization import polarizations_words


def design_html(design: Design) -> str:
    """Nothing is solved or read, so the element is left out where only a user's table knows its sizes."""
    sized = design.element.size_range_mm is not None or design.element.table is None
    sizes_mm = design.size_range_mm if sized else ()
    return render(
        "design.html",
        design=design,
        rows=_rows(design, " of {:g} to {:g} mm".format(*sizes_mm) if sized else ""),
        elements=[(size_mm, _path(design.element.copper(size_mm))) for size_mm in sizes_mm],
        style=colours,
    )


def _path(copper: shapely.MultiPolygon) -> str:
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(copper)))
    return outline_path([shapely.get_coordinates(ring)[:-1] for ring in rings])


def _rows(design: Design, sizes: str) -> list[tuple[str, str]]:
    aperture, table = design.aperture, design.element.table
    band = ", band {:g} to {:g} GHz".format(*design.band_ghz) if design.band_ghz else ""
    extent = " × ".join(f"{side:g}" for side in aperture.size_mm or aperture.extent_mm[:1])
    pitch = lattice_of(aperture).pitch_mm / wavelength_mm(design.frequency_ghz)
    period = f"period {lattice_words(aperture)} ({pitch:.2f} λ)"
    directions = ", ".join(f"({theta:g}°, {phi:g}°)" for theta, phi in design.beam.directions_deg)
    return [
        ("Frequency", f"{design.frequency_ghz:g} GHz{band}"),
        ("Aperture", f"{aperture.shape} of {extent} mm, {len(aperture.centres_mm()):,} cells, {period}"),
        ("Stack", "".join(f"{layer.label}, {layer.thickness_mm:g} mm; " for layer in design.layers) + "ground"),
        ("Element", f"{design.element.kind}{sizes}, from {table.file.name if table else 'the solver'}"),
        *(_feed_row(view) for view in channels_of(design)),
        (
            "Beam",
            design.beam.method
            + f", (θ, φ) = {directions}"
            * (not (design.beam.file or design.beam.function) and design.beam.method not in ("shaped", "focus")),
        ),
        ("Rim", f"{design.rim.height_mm:g} mm high" if design.rim.height_mm else "none"),
    ]


def _feed_row(view: Design) -> tuple[str, str]:
    hands = polarizations_words(view.feed.polarization, beam_polarization(view))
    return channel_name(view) or "Feed", f"{feed_words(view.feed, view.feed_position_mm)}; {hands}"
