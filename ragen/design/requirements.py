"""The `[requirements]` and `[tolerances]` sections: what the check holds the antenna to."""

from pydantic import Field

from ragen.common.section import Section
from ragen.design.beam import Beam
from ragen.design.feed import Feed


class Requirements(Section):
    min_gain_dbi: float | None = Field(None, ge=-20, le=100, description="Of the weakest beam, or over a coverage.")
    max_pointing_error_deg: float | None = Field(
        None, gt=0, le=90, description="From a beam, or the null, to its direction."
    )
    max_sidelobe_db: float | None = Field(None, ge=-100, le=0, description="Relative to the strongest beam.")
    max_axial_ratio_db: float | None = Field(None, gt=0, lt=40, description="At the peak of a circular beam.")
    max_ripple_db: float | None = Field(None, gt=0, le=100, description="Of a shaped beam.")
    max_quiet_db: float | None = Field(
        None, ge=-100, le=0, description="In its quiet regions, against its lowest gain."
    )
    min_rcs_dbsm: float | None = Field(
        None, ge=-100, le=200, description="Bistatic RCS of the weakest beam, under a plane wave."
    )
    min_bandwidth_percent: float | None = Field(None, gt=0, le=200, description="Least 1 dB bandwidth.")
    min_realized_gain_dbi: float | None = Field(
        None, ge=-20, le=100, description="As min_gain_dbi, less the mismatch. It needs the full wave."
    )
    max_s11_db: float | None = Field(None, ge=-100, le=0, description="At the horn's port. It needs the full wave.")


class Tolerances(Section):
    etch_um: float = Field(10, ge=0, le=200, description="How far each copper edge may lie from its place, ±.")
    permittivity_percent: float = Field(1.5, ge=0, le=20, description="Of the laminates' Dk, ±.")
    laminate_percent: float = Field(7, ge=0, le=30, description="Of their thickness, ±.")
    air_gap_mm: float = Field(0.1, ge=0, le=10, description="Of each air or foam layer, ±.")
    trials: int = Field(200, ge=10, le=100_000, description="Boards in the Monte Carlo run.")
    seed: int = Field(0, ge=0, description="Seed of the Monte Carlo run.")


def check_requirements(requirements: Requirements, feed: Feed, beam: Beam, is_circular: bool) -> None:
    """Each must be about a figure that this design has."""
    is_shaped = beam.method == "shaped"
    needs = {
        "max_axial_ratio_db": (
            is_circular and not beam.points_mm,
            "a circular beam" + " in the far field" * is_circular,
        ),
        "max_ripple_db": (is_shaped, 'beam.method = "shaped"'),
        "max_quiet_db": (
            is_shaped and (beam.quiet_uv or beam.quiet_deg or beam.file),
            "a shaped beam with beam.quiet_uv",
        ),
        "min_rcs_dbsm": (feed.is_plane_wave, 'feed.kind = "plane-wave"'),
        "max_s11_db": (not feed.is_plane_wave, "a horn, which a plane wave has not"),
        "min_realized_gain_dbi": (not feed.is_plane_wave, "a horn, which a plane wave has not"),
        "max_pointing_error_deg": (not is_shaped, "a beam with a peak, which a shaped one has not"),
        "max_sidelobe_db": (not beam.points_mm, "a beam in the far field, which a focus has not"),
    }
    for key, (is_met, what) in needs.items():
        if getattr(requirements, key) is not None and not is_met:
            raise ValueError(f"requirements.{key} needs {what}. Remove it.")
