"""The fabrication package, by the kinds that `--only` names."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from ragen.common.progress import Progress, silent
from ragen.export.kinds import MASK_KINDS
from ragen.export.masks.film import film_refusal, write_film
from ragen.export.masks.gerber import write_gerber
from ragen.export.masks.limits import gerber_refusal
from ragen.export.masks.note import write_note
from ragen.layout.layout import Layout
from ragen.layout.rules import Rule


def write_masks(
    layout: Layout, rules: Sequence[Rule], folder: Path, kinds: Collection[str], progress: Progress = silent
) -> None:
    """Those of `kinds` that are masks, each with its tiles. Any of them brings the fabrication note."""
    wanted = [kind for kind in MASK_KINDS if kind in kinds]
    if not wanted:
        return
    notes = write_note(layout, rules, folder)
    for done, kind in enumerate(wanted):
        progress("Writing the masks", done, len(wanted))
        _WRITERS[kind](layout, folder, notes)
    progress("Writing the masks", len(wanted), len(wanted))


def mask_warnings(layout: Layout) -> list[str]:
    """Where the usual files are not the ones to order: a board in tiles, or one beyond a format's limit."""
    warnings = [refusal for refusal in (gerber_refusal(layout), film_refusal(layout)) if refusal]
    if layout.tiles:
        warnings.append(
            f"The board is larger than fabrication.panel_mm, and is split into {len(layout.tiles)} tiles. "
            "Order from the files in tiles/; the others hold the board in one piece."
        )
    if len(layout.circuits) > 1 and not len(layout.holes_mm):
        warnings.append(
            f"The antenna is made of {len(layout.circuits)} separate boards, and has no holes to register them. "
            "Leave fabrication.hole_diameter_mm out, or align their edges in a jig."
        )
    return warnings


def _write_dxf(layout: Layout, folder: Path, notes: Sequence[Path]) -> None:
    # ezdxf and gdstk are slow to import, and a check needs neither.
    from ragen.export.masks.dxf import write_dxf
    from ragen.export.masks.workshop import write_workshop

    write_dxf(layout, folder)
    write_workshop(layout, folder)


def _write_gds(layout: Layout, folder: Path, notes: Sequence[Path]) -> None:
    from ragen.export.masks.gds import write_gds

    write_gds(layout, folder)


_WRITERS: dict[str, Callable[[Layout, Path, Sequence[Path]], None]] = {
    "dxf": _write_dxf,
    "gds": _write_gds,
    "gerber": write_gerber,
    "mask": lambda layout, folder, notes: write_film(layout, folder),
}
