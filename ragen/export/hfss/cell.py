"""cell_hfss.py: the unit cell with a sweep over its state, and on a second run the export of that sweep."""

import hashlib
import math
from itertools import product
from pathlib import Path

import numpy as np

from ragen.common.units import Reals
from ragen.design.cst import Cst
from ragen.export.hfss.script import foils_data, literal, materials_data, plain, slab_data, spans_literal, write_script
from ragen.model.cell import CellModel
from ragen.model.formulas import Span
from ragen.model.solids import VACUUM, Slab

SLACK_MM = 1e-6
SEEDS_PER_PERIOD = 10


def write_cell_script(cell: CellModel, cst: Cst, folder: Path) -> None:
    angles = {"theta_deg": np.unique(cst.sweep_theta_deg), "phi_deg": np.unique(cst.sweep_phi_deg)}
    shares = [(span, sweeps | angles) for span, sweeps in _shares(cell)]
    slabs = [slab for slab in cell.slabs if slab.material != VACUUM]
    orders = range(-cell.highest_order, cell.highest_order + 1)
    model = {
        "materials": materials_data([*slabs, *cell.foils]),
        "outline_mm": plain(cell.paired_mm),
        "slabs": [slab_data(slab) for slab in slabs],
        "foils": foils_data(cell.foils, slabs),
        "air": slab_data(Slab("air", VACUUM, cell.slabs[-1].bottom_mm, cell.top_mm + cell.space_mm)),
        "space_mm": cell.space_mm,
        "seed_mm": plain(cell.lattice.pitch_mm / SEEDS_PER_PERIOD),
        "orders": sorted(product(orders, orders), key=lambda order: math.hypot(*order)),
        "frequency_ghz": plain(cell.frequency_ghz),
        "frequencies_ghz": plain(cell.frequencies_ghz),
        "runs": sum(math.prod(map(len, sweeps.values())) for _, sweeps in shares),
    }
    spans = spans_literal(span for span, _ in shares)
    swept = [[(name, plain(values)) for name, values in sweeps.items()] for _, sweeps in shares]
    # The script exports only from the project that it built itself, and never from another cell's.
    mark = hashlib.sha256(repr((model, spans, swept)).encode()).hexdigest()[:6]
    model["designs"] = [{"name": f"cell_{mark}_{count}", "sweeps": each} for count, each in enumerate(swept, 1)]
    constants = {"MODEL": literal(model), "SPANS": spans}
    write_script(folder / "cell_hfss.py", "The unit cell", cell.name, constants, "cell.ipy")


def _shares(cell: CellModel) -> list[tuple[Span, dict[str, Reals]]]:
    """Each span that holds any of the sweep, with its own part of it."""
    shares, sizes_mm = [], cell.sweeps["size_mm"]
    for span in cell.spans:
        own = {"size_mm": sizes_mm[(sizes_mm > span.low_mm - SLACK_MM) & (sizes_mm < span.high_mm + SLACK_MM)]}
        if span.size2_mm is not None:
            own["size2_mm"] = cell.sweeps["size2_mm"][np.abs(cell.sweeps["size2_mm"] - span.size2_mm) < SLACK_MM]
        if all(map(len, own.values())):
            shares.append((span, cell.sweeps | own))
    return shares
