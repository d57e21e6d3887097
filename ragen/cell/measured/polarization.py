"""Whether a sweep's traces determine the reflection that a design needs."""

from dataclasses import replace

from ragen.cell.symmetry import Symmetry
from ragen.common.errors import InputError
from ragen.design import Design
from ragen.design.parts import beam_polarization, channel_name
from ragen.elements.table import Table
from ragen.readers.sweeps.sweep import Sweep

WHOLE_MATRIX = (
    "Export both modes with their cross-polar traces, and say which way the first lies with "
    "element.table.polarization; or give the columns xx, xy, yx and yy."
)


def one_axis(design: Design) -> str | None:
    """x or y, where the feed and the beam both lie along it, and so need one entry of Γ."""
    feed = design.feed.polarization
    return feed if feed in ("x", "y") and beam_polarization(design) == feed else None


def with_polarization(design: Design, keys: Table, sweep: Sweep, symmetry: Symmetry) -> Sweep:
    """A lone trace gets the axis that it serves, or None if it serves all. What cannot be had is refused."""
    kind, axis = design.element.kind, one_axis(design)
    asked = f'feed.polarization = "{design.feed.polarization}"'
    if beam_polarization(design) != design.feed.polarization:
        asked += f' with a beam of "{beam_polarization(design)}"'
    if len(sweep.components) == 4:
        if sweep.crossed == "absent" and not (axis or symmetry.is_mirrored or symmetry.is_alike):
            raise InputError(
                f"{keys.file}: has no cross-polar traces, which {asked} needs, since a {kind} that is turned or "
                f"unsymmetric couples x and y. {WHOLE_MATRIX}"
            )
        if sweep.crossed == "modes" and symmetry.is_mirrored:  # in a principal plane they hold only the mesh's noise
            return replace(sweep, gamma=sweep.gamma * [1, 0, 0, 1], crossed="absent")
        return sweep
    if symmetry.is_alike:
        return replace(sweep, polarization=None)
    unlike = f"this {kind} cell treats x and y differently"
    if not (axis or symmetry.swaps):
        both = "Export both modes, and say which way the first lies with element.table.polarization."
        raise InputError(
            f"{keys.file}: does not give both x and y, which {asked} needs, since {unlike}. "
            + (both if symmetry.is_mirrored else WHOLE_MATRIX)
        )
    if sweep.polarization is None and axis and len(sweep.numbers) == 1 and channel_name(design) is None:
        return replace(sweep, polarization=axis if len(sweep.components) == 1 else None)  # it can serve no other
    if sweep.polarization is None:
        raise InputError(
            f"{keys.file}: does not say which way the electric field lay, and {unlike}. Set "
            'element.table.polarization = "x" or "y". At phi = 0, a Floquet port\'s TE mode lies along y.'
        )
    if sweep.polarization != axis and not symmetry.swaps:
        raise InputError(
            f"{keys.file}: is {sweep.polarization}-polarized, and cannot serve {asked}, since {unlike}. "
            "Export that polarization too."
        )
    return sweep
