"""The kinds of element: their dimensions, and size → copper."""

from typing import Any

from ragen.elements.base import Element
from ragen.elements.cross import Cross
from ragen.elements.custom import Custom
from ragen.elements.dipoles import Dipoles
from ragen.elements.hex_rings import HexRings
from ragen.elements.patches import CirclePatch, RectanglePatch, SquarePatch, StackedPatch
from ragen.elements.ring import DoubleRing, Ring, SplitRing
from ragen.elements.square_ring_patch import SquareRingPatch

KINDS: dict[str, type[Element]] = {
    kind.model_fields["kind"].default: kind
    for kind in (
        HexRings,
        SquarePatch,
        CirclePatch,
        Ring,
        Cross,
        SquareRingPatch,
        RectanglePatch,
        StackedPatch,
        DoubleRing,
        SplitRing,
        Dipoles,
        Custom,
    )
}


def kind_of(keys: dict[str, Any]) -> str:
    """The kind that these keys of `[element]` name, or imply, spelled as in `KINDS`."""
    return str(keys.get("kind", "custom" if "function" in keys else "hex-rings")).strip().casefold()
