"""The `[requirements]` and `[tolerances]` sections: what the check holds the antenna to."""

from pydantic import Field

from ragen.common.section import Section


class Requirements(Section):
    min_gain_dbi: float | None = Field(
        None, ge=-20, le=100, description="Least gain of the weakest beam, at every frequency of the band."
    )
    max_pointing_error_deg: float | None = Field(
        None, gt=0, le=90, description="Largest angle between a beam (or the null) and its direction, over the band."
    )
    max_sidelobe_db: float | None = Field(
        None, ge=-100, le=0, description="Highest side lobe, relative to the strongest beam, over the band."
    )
    max_axial_ratio_db: float | None = Field(
        None, gt=0, lt=40, description="Highest axial ratio at the peak of a circular beam, over the band."
    )
    min_bandwidth_percent: float | None = Field(None, gt=0, le=200, description="Least 1 dB bandwidth.")


class Tolerances(Section):
    etch_um: float = Field(10, ge=0, le=200, description="How far each copper edge may lie from its place, ±.")
    permittivity_percent: float = Field(1.5, ge=0, le=20, description="Tolerance of the laminates' Dk, ±.")
    laminate_percent: float = Field(7, ge=0, le=30, description="Tolerance of the laminates' thickness, ±.")
    air_gap_mm: float = Field(0.1, ge=0, le=10, description="Tolerance of each air or foam layer's thickness, ±.")
    trials: int = Field(200, ge=10, le=100_000, description="Boards in the Monte Carlo run.")
    seed: int = Field(0, ge=0, description="Seed of the Monte Carlo run.")
