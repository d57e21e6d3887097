"""The `[solver]` section."""

from typing import Literal

from pydantic import Field

from ragen.common.section import Section


class Solver(Section):
    accuracy: Literal["normal", "fine"] = Field(
        "normal",
        description="Fine has a closer mesh and more modes, and takes several times as long.",
    )
