"""The `[element.table]` section: the user's own sweep, in place of the solver."""

from typing import Annotated, Literal

from pydantic import Field

from ragen.common.section import DataPath, Section


class Table(Section):
    file: DataPath = Field(description="The sweep: an export, a table, a workbook, or a folder of Touchstone files.")
    magnitude_file: DataPath | None = Field(None, description="The same runs' magnitudes, if exported apart.")
    sheet: str | None = Field(None, description="The workbook's sheet, where several hold tables.")
    size: int | str | None = Field(
        None, description="The size's column or parameter, by title or by number from 1, where the file leaves a doubt."
    )
    size2: int | str | None = Field(None, description="The same for the second size, in a sweep over two.")
    rotation: int | str | None = Field(
        None, description="The same for the rotation, anticlockwise as seen from the feed."
    )
    polarization: Literal["x", "y"] | None = Field(
        None, description="Direction of the swept wave's electric field, or of the first one where the file has two."
    )
    size_unit: Literal["mm", "um", "nm", "cm", "m", "mil", "in"] | None = Field(
        None, description="Unit of the sizes, where the file has none."
    )
    size_factor: float | None = Field(
        None, ge=0.01, le=100, description="The element's size over the file's: 2 for a circle swept by its radius."
    )
    phase: int | str | None = Field(
        None, description="The phase's column or trace, by title or by number, where the file has several."
    )
    phase_unit: Literal["deg", "rad", "turn", "pi"] | None = Field(
        None, description="Unit of the phase, where the file has none or its values belie its title."
    )
    magnitude: int | str | None = Field(
        None, description="The magnitude's column, by title or by number, where no title says which it is."
    )
    magnitude_scale: Literal["linear", "power", "dB", "loss-dB", "ignore"] | None = Field(
        None, description="Scale of the magnitude, where the file leaves a doubt; ignore takes the cell as lossless."
    )
    frequency_column: int | str | None = Field(
        None, description="The frequency's column, by title or by number, where no title says which it is."
    )
    theta_deg: tuple[Annotated[float, Field(ge=0, lt=90)], ...] | None = Field(
        None, min_length=1, description="The angle of incidence of each column of phases, where the file states none."
    )
    angle_unit: Literal["deg", "rad"] | None = Field(
        None, description="Unit of the file's theta, phi and rotation, where it has none."
    )
    port_height_mm: float | None = Field(
        None, ge=-1000, le=1000, description="Height above the copper of the plane to which the phase is referred."
    )
    renormalised: bool | None = Field(
        None, description="Whether the values were renormalised to the resistance that the file states, such as 50 ohm."
    )
    where: dict[str, float | str] | None = Field(
        None,
        description='The runs to use where other parameters vary too, as in { h = 1.6 }, or { b = "a" } for b = a.',
    )
    conjugate: bool | None = Field(
        None, description="true turns the phase's sign, for data in exp(-iωt); false confirms a rising curve as it is."
    )
