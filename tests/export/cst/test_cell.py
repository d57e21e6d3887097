import numpy as np
import pytest
import shapely

from ragen.design.parts import state_axes
from ragen.elements import KINDS
from ragen.model.formulas import spans
from tests.export.cst.cases import CHANGES, OBLONG, Case, custom
from tests.export.cst.replay import same_within


@pytest.mark.parametrize("name", CHANGES)
def test_the_copper_follows_the_size_within_a_micrometre(case, name):
    design = case(name).design
    low, high = design.size_range_mm
    for size_mm in low + (high - low) * np.array([0, 0.137, 0.5, 0.871, 1]):
        assert same_within(case(name).cell(size_mm=float(size_mm)).copper, design.element.copper(size_mm))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "custom"])
def test_every_built_in_kind_has_one_linear_formula(paper_design, kind):
    design = paper_design.replace(element={"kind": kind})
    (span,) = spans(design.element, *(np.linspace(axis.low, axis.high, 61) for axis in state_axes(design)))
    assert len(span.coefficients) == 2 and (span.low_mm, span.high_mm) == design.size_range_mm


def test_a_smooth_element_needs_no_choice_among_formulas(case):
    assert "If " not in case("hook").histories["cell"]


def test_an_element_with_breaks_is_right_or_refused_at_every_size(case):
    opening, refused = case("opening"), []
    for size_mm in [*np.linspace(4, 8, 61).tolist(), 3.9, 5.031, 6.505, 6.512, 8.1]:
        try:
            assert same_within(opening.cell(size_mm=size_mm).copper, opening.design.element.copper(size_mm))
        except ValueError:
            refused.append(size_mm)
    assert refused == [3.9, 5.031, 6.505, 6.512, 8.1]


def test_sizes_that_cannot_be_drawn_are_left_between_spans(paper_design):
    def patchy(size_mm):
        return shapely.Polygon() if 5.11 < size_mm < 5.29 else shapely.box(0, 0, size_mm / 2, 1)

    found = spans(paper_design.replace(element=custom(patchy)).element, np.linspace(4, 8, 61))
    assert [(round(span.low_mm, 6), round(span.high_mm, 6)) for span in found] == [(4, 5.1), (5.3, 8)]


def test_an_element_that_no_formula_follows_is_right_at_each_size_of_the_sweep(paper_design, basic, tmp_path):
    def shivering(size_mm):
        return shapely.box(-size_mm / 2, -1, size_mm / 2, 1.5 + 0.2 * np.sin(1e3 * size_mm))

    element = custom(shivering)
    odd = Case(paper_design.replace(aperture=OBLONG, element=element, cst={"sweep_points": 7}), tmp_path, basic)
    for size_mm in np.linspace(4, 8, 7).tolist():
        assert same_within(odd.cell(size_mm=size_mm).copper, shivering(size_mm))


@pytest.mark.parametrize("name", ["paper", "offset", "source"])
def test_the_stack_fills_one_period_as_in_the_antenna(case, name):
    cell, antenna = case(name).cell(), case(name).antenna
    stack = {name: solid for name, solid in cell.solids.items() if name.startswith("board:")}
    assert set(stack) == {name for name in antenna.solids if name.startswith("board:")} - {"board:rim"}
    for part, solid in stack.items():
        assert solid.outline.bounds == (-6, -6, 6, 6) and solid.z == pytest.approx(antenna.solids[part].z)
        assert cell.materials[solid.material] == antenna.materials[antenna.solids[part].material]
    assert {cell.word("Boundary", axis + end) for axis in "XY" for end in ("min", "max")} == {"unit cell"}
    assert [cell.value("Background", f"{axis}{end}Space") for axis in "XY" for end in ("min", "max")] == [[0]] * 4


@pytest.mark.parametrize("name", ["paper", "offset", "source"])
def test_the_phase_is_referred_to_the_coppers_plane(case, name):
    cell = case(name).cell()
    port_z = max(solid.z[1] for solid in cell.solids.values()) + cell.value("Background", "ZmaxSpace")[0]
    assert cell.word("Boundary", "Zmax") == "open" and port_z > 12
    assert port_z + cell.value("FloquetPort", "SetDistanceToReferencePlane")[0] == pytest.approx(0, abs=1e-9)


def test_the_wave_leaves_towards_phi(case):
    cell = case("paper").cell(theta=35, phi=45)
    assert cell.value("Boundary", "SetPeriodicBoundaryAngles") == [35, 45]
    assert cell.word("Boundary", "SetPeriodicBoundaryAnglesDirection") == "outward"
    assert cell.settings["FDSolver"]["AddToExcitationList"] == ("Zmax", "TE(0,0);TM(0,0)")


def test_a_rebuild_leaves_the_sweep_alone(case):
    history, direct = case("bare").histories["cell"].split("'@ outside the history")
    assert "ParameterSweep" not in history and "ParameterSweep.AddSequence" in direct


def test_the_sweep_covers_the_sizes_and_the_angles_asked_for(case):
    paper, offset = case("paper").cell(), case("offset").cell()
    assert paper.all_of("ParameterSweep", "AddParameter_Samples") == [
        ("sizes", "size_mm", "2.6", "5.65", "61", "False")
    ]
    assert not paper.all_of("ParameterSweep", "AddParameter_ArbitraryPoints")
    angles = offset.all_of("ParameterSweep", "AddParameter_ArbitraryPoints")
    assert angles == [("sizes", "theta", "0;20;40"), ("sizes", "phi", "0;45;90")]


def test_a_wide_cell_keeps_the_modes_that_can_propagate(case, paper_design, basic, tmp_path):
    wide = Case(paper_design.replace(aperture={**OBLONG, "period_mm": 18}), tmp_path, basic)
    assert [each.cell().value("FloquetPort", "SetNumberOfModesConsidered") for each in (case("paper"), wide)] == [
        [2],
        [18],
    ]
