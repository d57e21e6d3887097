"""The `[openems]` section."""

from pydantic import Field

from ragen.common.section import Section


class OpenEms(Section):
    mesh_step_mm: float | None = Field(
        None,
        ge=1e-4,
        le=1000,
        description="Step at the copper's edges. Left out, 1/60 of the shortest wavelength, or less for fine detail.",
    )
    air_step_mm: float | None = Field(
        None, ge=1e-4, le=1000, description="Largest step anywhere; 1/25 of the shortest wavelength if left out."
    )
    end_energy_db: float = Field(
        -40, ge=-100, le=-10, description="The run ends when the energy has fallen to this, from its peak."
    )
    symmetry: bool = Field(True, description="false: solve the whole antenna, even where it has mirror planes.")
