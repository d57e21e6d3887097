import numpy as np
import pytest

import ragen
from ragen.design.cautions import design_warnings


def warnings_of(design, **changes):
    return " ".join(ragen.build(design.replace(**changes)).summary["warnings"])


@pytest.fixture
def swept(paper_design, tmp_path):
    """A design that needs no solver: any sweep will do to show how the lattice radiates."""
    rows = np.column_stack([np.linspace(4, 10, 31), np.linspace(150, -250, 31)])
    np.savetxt(tmp_path / "sweep.csv", rows, delimiter=",", header="side_mm,phase_deg", comments="")
    return paper_design.replace(element={"kind": "square-patch", "table": {"file": tmp_path / "sweep.csv"}})


def test_a_scanned_beams_grating_lobe_is_named_with_a_safe_period(swept):
    beam = {"method": "pencil", "directions_deg": [[45, 0]]}
    warnings = warnings_of(swept, aperture={"diameter_mm": 630, "period_mm": 21}, beam=beam)
    assert "at θ = 62°, φ = 180°" in warnings  # sin θ = λ/p - sin 45°
    assert "period_mm = 21 under 19.5" in warnings
    assert "grating" not in warnings_of(swept, aperture={"diameter_mm": 630, "period_mm": 19.5}, beam=beam)


def test_four_beams_whose_skirts_meet_are_no_ring(paper_design):
    beam = {"method": "geometric", "directions_deg": [[30, phi] for phi in (45, 135, 225, 315)]}
    assert "ring" not in warnings_of(paper_design, beam=beam)


def test_beams_that_the_sectors_cannot_place_are_reported(swept):
    beam = {"method": "geometric", "directions_deg": [[6, phi] for phi in (0, 120, 240)]}
    assert "need a larger aperture" in warnings_of(swept, beam=beam)


def test_a_sweep_needs_the_kind_of_element_that_it_swept(swept):
    with pytest.raises(ragen.InputError, match=r"element\.kind is missing"):
        ragen.build(swept.replace(element=None).replace(element={"table": {"file": swept.element.table.file}}))


def test_a_doubtful_stack_is_reported(paper_design):
    air, fr4 = {"material": "air", "thickness_mm": 1}, {"material": "FR4", "thickness_mm": 1}
    upside_down, loose = design_warnings(paper_design.replace(layer=[air, fr4]))
    assert ("lie on air" in upside_down, "FR-4" in loose) == (True, True)
    assert not list(design_warnings(paper_design))
