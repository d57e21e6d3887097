"""The `[compare]` section: a simulated or measured far field to lay over ours."""

from typing import Literal

from pydantic import Field

from ragen.common.section import DataPath, Section


class Compare(Section):
    file: DataPath | None = Field(None, description="The far field, as `--compare` gives it.")
    axes: Literal["design", "model"] | None = Field(
        None, description="The file's axes (left out, those in which it clearly fits)."
    )
    quantity: Literal["gain", "realized-gain", "directivity", "rcs", "relative"] | None = Field(
        None, description="What its levels are (relative compares only the shape)."
    )
    column: str | None = Field(None, description="The pattern's column.")
    scale: Literal["dB", "power", "field"] | None = Field(None, description="Of a column with no unit.")
    frequency_ghz: float | None = Field(
        None, ge=0.01, le=10_000, description="That of a file which states none; or the only one to compare."
    )
    phi_deg: float | None = Field(None, ge=-360, le=360, description="The plane of a single cut which states none.")
    channel: str | None = Field(None, description="The channel that it belongs to, where its frequency does not tell.")
