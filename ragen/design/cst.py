"""The `[cst]` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ragen.common.section import Section

Theta = Annotated[float, Field(ge=0, le=85)]
Phi = Annotated[float, Field(ge=-360, le=360)]


class Cst(Section):
    feed: Literal["horn", "source", "none"] = Field("horn", description="What lights the model.")
    solver: Literal["time", "tlm", "frequency", "integral"] | None = Field(
        None,
        description="CST's solver (left out, one that suits the feed).",
    )
    mesh_step_mm: float | None = Field(
        None,
        ge=1e-4,
        le=1000,
        description="Smallest cell of the time and tlm solvers. Left out, the narrowest track or gap, at most λ/90.",
    )
    sheets: bool = Field(
        False, description="Give the antenna's models sheets for thick copper, resized to reflect the same phases."
    )
    symmetry: bool = Field(True, description="Use the mirror planes that the antenna has, in CST and HFSS.")
    dxf_above: int = Field(
        1000, ge=0, le=3000, description="With more elements than this, the copper is imported from a DXF file."
    )
    sweep_points: int = Field(61, ge=2, le=1001, description="Sizes in the unit cell's sweep.")
    sweep_points2: int = Field(11, ge=2, le=101, description="Second sizes in that sweep, each with all the sizes.")
    sweep_rotations: int = Field(6, ge=1, le=72, description="Rotations in that sweep, where the rotation varies.")
    sweep_theta_deg: tuple[Theta, ...] = Field(
        (0.0,), min_length=1, max_length=30, description="Angles of incidence in the unit cell's sweep."
    )
    sweep_phi_deg: tuple[Phi, ...] = Field(
        (0.0,), min_length=1, max_length=30, description="Planes of incidence in the unit cell's sweep."
    )

    @model_validator(mode="after")
    def _solver_takes_the_feed(self) -> Self:
        if self.feed == "source" and self.solver not in (None, "integral"):
            raise ValueError(
                f'cst.solver = "{self.solver}" cannot use the far-field source of cst.feed = "source". '
                'Leave the solver out, or choose "integral".'
            )
        return self
