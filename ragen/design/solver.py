"""The `[solver]` section."""

from typing import Literal

from pydantic import Field

from ragen.common.section import Section


class Solver(Section):
    accuracy: Literal["normal", "fine"] = Field(
        "normal",
        description="The mesh and the modes (fine takes several times as long).",
    )
