"""The templates of the report and of notebooks, filled in."""

from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ragen.common.templating import TEMPLATES
from ragen.common.typography import number, true_minus
from ragen.common.units import Reals

FOLDER = TEMPLATES / "report"


def render(template: str, **values: Any) -> str:
    """Every value is escaped, so a user's text stays text."""
    return _environment().get_template(template).render(**values)


def compile_ahead(*templates: str) -> None:
    for template in templates:
        _environment().get_template(template)


def outline_path(outlines: list[Reals]) -> str:
    """For SVG: in mm, with y upwards."""
    return "".join("M" + " ".join(f"{x:z.6g},{y:z.6g}" for x, y in loop.round(6).tolist()) + "Z" for loop in outlines)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["number"] = lambda value, form="g": "–" if value is None else number(value, form)
    environment.filters["true_minus"] = true_minus
    return environment
