"""The whole antenna for openEMS: its model, the script that runs it, and what that will cost."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from ragen.common.templating import TEMPLATES
from ragen.design.openems import OpenEms
from ragen.export.openems.cost import cost_of
from ragen.export.openems.notes import write_notes
from ragen.export.openems.plan import plan_of
from ragen.export.openems.xml import write_xml
from ragen.model.antenna import AntennaModel

FOLDER = "openems"


def write_openems(
    model: AntennaModel, settings: OpenEms, planes_deg: list[float], warnings: list[str], folder: Path
) -> None:
    """The model must have a horn or a plane wave. The script writes cuts in these planes."""
    plan, home = plan_of(model, settings), folder / FOLDER
    cost = cost_of(plan)
    home.mkdir()
    write_xml(plan, cost.most_steps, home / "model.xml")
    write_notes(plan, cost, planes_deg, [*warnings, *plan.warnings, *cost.warnings], home)
    shutil.copyfile(TEMPLATES / "openems" / "run.py", home / "run.py")


def stated_costs(files: list[Path]) -> Iterator[tuple[Path, str, list[str]]]:
    """For each model among a build's files: its script, its cost in words, and its warnings."""
    for script in (path for path in files if path.match(f"{FOLDER}/run.py")):
        notes = json.loads(script.with_name("model.json").read_bytes())
        yield script, notes["cost"]["text"], notes["warnings"]
