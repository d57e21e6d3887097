"""What both macros begin with: units, band, background and materials."""

from collections.abc import Iterable

from ragen.export.cst.macro import Block, blocks
from ragen.model.solids import PEC, VACUUM, Dielectric, Metal, Slab


def setup(
    slabs: Iterable[Slab], frequency_ghz: float, range_ghz: tuple[float, float], space_mm: float = 0.0
) -> list[Block]:
    """`space_mm` is left free above the model. CST has vacuum and PEC already."""
    materials = [each for each in dict.fromkeys(slab.material for slab in slabs) if each not in (VACUUM, PEC)]
    return blocks(
        "setup.mod",
        frequency_ghz=frequency_ghz,
        range_ghz=range_ghz,
        space_above_mm=space_mm,
        laminates=[each for each in materials if isinstance(each, Dielectric)],
        metals=[each for each in materials if isinstance(each, Metal)],
    )
