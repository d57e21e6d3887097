"""The `[rim]` and `[fabrication]` sections."""

from typing import Annotated, Literal

from pydantic import Field

from ragen.common.section import Section

PanelSide = Annotated[float, Field(ge=10, le=100_000)]


class Rim(Section):
    height_mm: float = Field(0, ge=0, le=10_000, description="Height of the metal rim above the copper; 0 for none.")
    thickness_mm: float = Field(1, ge=0.01, le=100, description="Thickness of the rim's wall.")


class Fabrication(Section):
    min_track_mm: float = Field(0.15, ge=0, le=100, description="Narrowest copper that can be etched.")
    min_gap_mm: float = Field(0.15, ge=0, le=100, description="Narrowest gap, within or between elements.")
    min_edge_clearance_mm: float = Field(
        0.25, ge=0, le=100, description="From copper or a hole to the edge of a board or tile."
    )
    min_hole_clearance_mm: float = Field(0.5, ge=0, le=100, description="From copper to a hole's edge.")
    min_rim_clearance_mm: float = Field(1, ge=0, le=1000, description="From an element to the rim.")
    size_step_mm: float | None = Field(
        None, ge=1e-6, le=100, description="Sizes are multiples of this; 1/10,000 of the period or less if left out."
    )
    etch_compensation_um: float = Field(
        0, ge=-200, le=200, description="Moves every copper edge outwards by this much, in the masks only."
    )
    margin_mm: float | None = Field(
        None, ge=1, le=1000, description="Bare board round the outermost cells; left out, 2.5 holes, at least 5 mm."
    )
    hole_diameter_mm: float | None = Field(
        None, ge=0, le=50, description="Mounting holes; 0 for none. Left out, 3.2, or 2.2 for an aperture under 100 mm."
    )
    hole_pitch_mm: float = Field(100, ge=10, le=10_000, description="Largest distance between holes along the margin.")
    support_pitch_mm: float = Field(250, ge=10, le=1e6, description="Distance between the spacers in an air gap.")
    ground_thickness_mm: float = Field(2, ge=0.001, le=100, description="Of the ground plate, where there is one.")
    panel_mm: tuple[PanelSide, PanelSide] | None = Field(
        None, description="The largest board that can be made, [x, y]. A larger one is tiled."
    )
    dxf_version: Literal["R2000", "R12"] = Field("R2000", description="Version of the DXF files.")
    dxf_rings: Literal["pieces", "nested"] = Field(
        "pieces", description="A ring as abutting halves, or as loops for milling."
    )
    film_polarity: Literal["positive", "negative"] = Field("positive", description="Whether copper is black or clear.")
    film_mirrored: bool = Field(False, description="Mirror the film, so that its printed side lies on the copper.")
