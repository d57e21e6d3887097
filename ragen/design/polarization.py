"""The names of polarizations, and which beam an element can make from which feed."""

from typing import Literal

from ragen.elements import Element
from ragen.elements.base import has_second_size

PolarizationName = Literal["x", "y", "+45", "-45", "rhcp", "lhcp"]

PLANES_DEG = {"x": 0.0, "y": 90.0, "+45": 45.0, "-45": -45.0}  # φ of the electric field
HANDS = {"rhcp": 1, "lhcp": -1}
ORTHOGONAL = {"x": "y", "y": "x", "+45": "-45", "-45": "+45", "rhcp": "lhcp", "lhcp": "rhcp"}


def natural(feed: str, element: Element) -> str:
    """A mirror changes the hand, and so does an element that treats x and y alike. A rotated one keeps it."""
    return ORTHOGONAL[feed] if feed in HANDS and element.vary == "size" else feed


def check_conversion(feed: str, beam: str, element: Element) -> None:
    if element.vary != "size" and (feed not in HANDS or beam != feed):
        asked = f'beam.polarization = "{beam}"' if feed in HANDS else f'feed.polarization = "{feed}"'
        raise ValueError(
            f'element.vary = "{element.vary}" is not supported with {asked}. Rotation turns the phase only of a '
            'circular wave that keeps its hand: give the feed and the beam the same one, or use vary = "size".'
        )
    if beam != natural(feed, element) and not has_second_size(element) and element.kind != "custom":
        hands = feed in HANDS and beam in HANDS
        other = f'feed.polarization = "{ORTHOGONAL[feed]}", vary = "rotation" with a split-ring, or ' * hands
        raise ValueError(
            f'beam.polarization = "{beam}" cannot be had from feed.polarization = "{feed}" with one size, which gives '
            f'"{natural(feed, element)}". Use {other}two sizes, as in a rectangle-patch.'
        )


def needed_turn_deg(feed: str, beam: str, element: Element) -> float | None:
    """Two sizes can change a linear polarization only where it lies between the element's axes."""
    along_an_axis = {feed, beam} & {"x", "y"}
    changes = beam != natural(feed, element) and has_second_size(element)
    return 45.0 if along_an_axis and changes and element.rotation_deg is None and element.table is None else None


def polarization_words(name: str) -> str:
    if name in HANDS:
        return f"{'right' if name == 'rhcp' else 'left'}-hand circular ({name.upper()})"
    return f"linear, along {name}" if name in ("x", "y") else f"linear, at φ = {name}°"


def polarizations_words(feed: str, beam: str) -> str:
    if feed == beam and feed not in HANDS:
        return polarization_words(feed)
    return f"feed {polarization_words(feed)}; beam {polarization_words(beam)}"
