"""The `[layout]` section: a board that exists already."""

from pydantic import Field

from ragen.common.section import DataPath, Section


class LayoutSection(Section):
    file: DataPath = Field(
        description="A table of x_mm, y_mm and size_mm, such as a build's elements.csv. Cells left out are bare."
    )
