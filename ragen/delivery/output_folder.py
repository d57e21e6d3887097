"""Every output of an antenna, into one folder, whole or not at all."""

from collections.abc import Callable, Collection
from pathlib import Path

from ragen.common.blas import one_blas_thread
from ragen.common.errors import InputError, RuleError
from ragen.common.garbage import seldom_collecting
from ragen.common.progress import Progress
from ragen.delivery.helper import Helper
from ragen.delivery.pictures import PICTURE_KINDS, drawing
from ragen.delivery.sheets import with_sheets
from ragen.design.cst import Cst
from ragen.design.parts import cst_of, origin_of
from ragen.export.channels import channel_folders
from ragen.export.cst import write_cst
from ragen.export.figures import write_columns, write_summary
from ragen.export.folder import output_folder
from ragen.export.hfss import write_antenna_script, write_cell_script
from ragen.export.kinds import MASK_KINDS
from ragen.export.masks import write_masks
from ragen.export.patterns import planes_deg, write_patterns
from ragen.export.touchstone import write_s11
from ragen.model.antenna import antenna_model
from ragen.results.antenna import Antenna
from ragen.results.summary import element_columns, summary


@seldom_collecting()
def write_outputs(
    antenna: Antenna,
    kinds: Collection[str],
    folder: Path,
    force: bool,
    progress: Progress,
    helper: Helper | None = None,
) -> list[Path]:
    if antenna.violations and not force and set(kinds) & set(MASK_KINDS):
        raise RuleError("\n".join(f"{origin_of(antenna.design)}: {message}" for message in antenna.violations))
    antenna = with_sheets(antenna, kinds, progress)
    with output_folder(folder) as staging, one_blas_thread():
        with drawing(antenna, kinds, staging, helper):
            _write_data(antenna, kinds, staging, progress)
            if PICTURE_KINDS & set(kinds):
                progress("Drawing the pictures", 0, 1)
        names = sorted(path.relative_to(staging) for path in staging.rglob("*") if path.is_file())
    return [folder / name for name in names]


def _write_data(antenna: Antenna, kinds: Collection[str], folder: Path, progress: Progress) -> None:
    write_summary(summary(antenna), folder)
    write_columns(element_columns(antenna), folder / "elements.csv")
    write_masks(antenna.layout, antenna.rules, folder, kinds, progress)
    channels = list(channel_folders(antenna, folder))
    for kind, (step, write) in WRITERS.items():
        if kind in kinds:
            progress(step, 0, 1)
            for one, own_folder in channels:
                write(one, own_folder)


def _write_cst(antenna: Antenna, folder: Path) -> None:
    write_cst(antenna.model, antenna.cell_model, cst_of(antenna.design), folder)


def _write_hfss(antenna: Antenna, folder: Path) -> None:
    design, model = antenna.design, antenna.model
    if design.cst.feed == "source":  # HFSS has no far-field source that a script can fill, so it gets the horn
        lit = design.model_copy(update={"cst": design.cst.model_copy(update={"feed": "horn"})})
        model = antenna_model(lit, antenna.layout, model.source, antenna.main.horn, model.sheets)
    write_antenna_script(model, design.cst, folder)
    write_cell_script(antenna.cell_model, design.cst, folder)


def _write_openems(antenna: Antenna, folder: Path) -> None:
    from ragen.export.openems import write_openems

    # openEMS has no far-field source, so it gets the horn whatever lights the other models.
    design = antenna.design.model_copy(update={"cst": Cst(feed="horn")})
    horn = antenna.main.horn
    model = antenna_model(design, antenna.layout, antenna.model.source, horn, antenna.model.sheets)
    if model.source.incident.is_circular:
        raise InputError(
            f'{origin_of(design)}: feed.polarization = "{design.feed.polarization}" cannot go into openEMS, whose '
            "source is linearly polarized. Leave openems out of --only, or change the feed."
        )
    warnings = [each for each in model.warnings if each not in antenna.model.warnings]
    if horn and antenna.model.horn is None:
        warnings.append(
            "openEMS gets a real horn in place of the feed's pattern. "
            f"The two differ by up to {horn.mismatch_db:.1f} dB over the main beam."
        )
    write_openems(model, antenna.design.openems, planes_deg(antenna.main.check), warnings, folder)


def _write_patterns(antenna: Antenna, folder: Path) -> None:
    write_patterns(antenna.main.check, folder)
    if whole := antenna.main.full_wave:
        write_patterns(whole.check, folder, "full_wave_pattern")
        write_s11(whole.check, folder / "full_wave.s1p")


# The kinds that are neither masks nor pictures: what the progress says, and what writes them.
WRITERS: dict[str, tuple[str, Callable[[Antenna, Path], None]]] = {
    "cst": ("Writing the macros", _write_cst),
    "hfss": ("Writing the HFSS scripts", _write_hfss),
    "openems": ("Writing the openEMS model", _write_openems),
    "pattern": ("Writing the pattern", _write_patterns),
}
