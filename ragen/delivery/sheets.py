"""Sheets in the field solvers' models. They take a cell table of their own, so they wait until a model is written."""

from collections.abc import Collection
from dataclasses import replace

from ragen.common.blas import one_blas_thread
from ragen.common.progress import Progress
from ragen.design.parts import cst_of
from ragen.export.cst import plan_of
from ragen.model.antenna import antenna_model
from ragen.model.sheets import sheets_of
from ragen.results.antenna import Antenna

MODEL_KINDS = ("cst", "hfss", "openems")


@one_blas_thread()
def with_sheets(antenna: Antenna, kinds: Collection[str], progress: Progress) -> Antenna:
    """As it is, unless the design asks for them, has thick copper, and these kinds hold a model that lacks them."""
    design = antenna.design
    if not (design.cst.sheets and design.element.copper_um and set(kinds) & set(MODEL_KINDS)) or antenna.model.sheets:
        return antenna
    channels, warnings = [], list(antenna.warnings)
    for each in antenna.channels:
        sheets = sheets_of(each.design, antenna.layout, each.table, each.check.light, progress)
        model = antenna_model(each.design, antenna.layout, each.model.source, each.horn, sheets)
        channels.append(replace(each, model=model, cst=plan_of(model, cst_of(each.design)).summary()))
        warnings += map(each.named, sheets.warnings)
    return replace(antenna, channels=tuple(channels), warnings=tuple(warnings))
