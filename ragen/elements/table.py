"""The `[element.table]` section: the user's own sweep, in place of the solver."""

from typing import Annotated, Literal

from pydantic import Field

from ragen.common.section import DataPath, Section


class Table(Section):
    file: DataPath = Field(description="A file, or a folder of Touchstone files.")
    magnitude_file: DataPath | None = Field(None, description="The same runs' magnitudes, if exported apart.")
    sheet: str | None = Field(None, description="The workbook's sheet.")
    size: int | str | None = Field(None, description="The size's column or parameter.")
    size2: int | str | None = Field(None, description="That of the second size.")
    rotation: int | str | None = Field(None, description="That of the rotation.")
    polarization: Literal["x", "y"] | None = Field(None, description="The electric field of the only or first mode.")
    size_unit: Literal["mm", "um", "nm", "cm", "m", "mil", "in"] | None = Field(None, description="Of the sizes.")
    size_factor: float | None = Field(
        None, ge=0.01, le=100, description="The element's size over the file's: 2 for a circle swept by its radius."
    )
    phase: int | str | None = Field(None, description="The phase's column or trace.")
    phase_unit: Literal["deg", "rad", "turn", "pi"] | None = Field(None, description="Of the phase.")
    magnitude: int | str | None = Field(None, description="The magnitude's column.")
    magnitude_scale: Literal["linear", "power", "dB", "loss-dB", "ignore"] | None = Field(
        None, description="Of the magnitude (ignore makes the cell lossless)."
    )
    frequency_column: int | str | None = Field(None, description="The frequency's column.")
    theta_deg: tuple[Annotated[float, Field(ge=0, lt=90)], ...] | None = Field(
        None, min_length=1, description="The incidence of each column of phases."
    )
    angle_unit: Literal["deg", "rad"] | None = Field(None, description="Of theta, phi and rotation.")
    port_height_mm: float | None = Field(
        None,
        ge=-1000,
        le=1000,
        description="Height of the phase's reference plane above the copper. It matters at oblique incidence.",
    )
    renormalised: bool | None = Field(
        None, description="Whether the values were renormalised to the file's stated resistance."
    )
    where: dict[str, float | str] | None = Field(
        None,
        description='The runs to use, as in { h = 1.6 } or { b = "a" }.',
    )
    conjugate: bool | None = Field(
        None, description="true turns the phase's sign, for data in exp(-iωt); false confirms a rising curve as it is."
    )
