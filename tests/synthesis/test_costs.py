from functools import partial

import numpy as np
import pytest

from ragen.cell.table import CellTable
from ragen.design.parts import stack_of
from ragen.layout.layout import board_outline
from ragen.radiation.array_theory import ArrayTheory
from ragen.radiation.bare_board import bare_sheets
from ragen.radiation.directions import to_uv
from ragen.radiation.model import FewProbes, GridProbes, Probes
from ragen.synthesis.costs import Stage
from ragen.synthesis.goals import goal_of
from tests.ideal import lit

BEAM = {
    "method": "optimized",
    "directions_deg": [[20, 10], [35, 200]],
    "levels_db": [0, -3],
    "nulls_deg": [[40, 100]],
    "sidelobe_db": -15,
}


@pytest.fixture(scope="module")
def design(paper_design):
    aperture = {"shape": "ellipse", "diameter_mm": None, "size_mm": [180, 120]}
    feed = {"f_over_d": None, "position_mm": [-30, 20, 130]}
    return paper_design.replace(aperture=aperture, feed=feed, beam=BEAM, band_points=3)


@pytest.fixture(scope="module")
def theory(design):
    """Random numbers, which have no symmetry for an error of the look-up to hide behind."""
    gamma = np.random.default_rng(0).normal(size=(7, 3, 4, 3, 2, 2, 2)) @ [1, 1j]
    axes = np.linspace(2, 5, 7), design.frequencies_ghz, np.linspace(0, 60, 4), np.linspace(0, 90, 3)
    bare = bare_sheets(lit(design), stack_of(design), board_outline(design))
    return ArrayTheory(CellTable(*axes, gamma), lit(design), bare)


@pytest.fixture(scope="module")
def sizes(theory):
    return np.random.default_rng(1).uniform(2, 5, (len(theory.light.cells), 1))


def test_probes_agree_with_the_far_field(theory, sizes):
    sources, uv, u, v = (
        theory.sources(sizes),
        to_uv(BEAM["directions_deg"]),
        np.linspace(-0.6, 0.5, 4),
        np.array([0.1, 0.3]),
    )
    far_fields = theory.radiator.far_fields(sources)
    levels_db, _ = Probes(theory.radiator, *np.tile(uv.T[:, None], (1, 3, 1)), co_polar=True).levels_db(sources)
    assert 10 ** (levels_db / 20) == pytest.approx(np.abs([each.field(uv)[0] for each in far_fields]))
    levels_db, _ = GridProbes(theory.radiator, np.tile(u, (3, 1)), np.tile(v, (3, 1))).levels_db(sources)
    assert 10 ** (levels_db / 10) == pytest.approx(np.array([each.gain_map(u, v) for each in far_fields]))


def test_a_cell_reflects_gamma_times_its_incident_field(theory, sizes):
    light = theory.light
    gamma = theory.table.at(sizes[:, 0], 2, light.theta_deg, light.phi_deg)
    assert theory.sources(sizes)[2] == pytest.approx(light.as_wave(np.einsum("cij,jc->ic", gamma, light.field[2])))


def test_curves_and_projections_agree_with_the_field(theory):
    light, cells = theory.light, slice(None)
    fields = theory.sources(np.full((len(light.cells), 1), 3.0))
    weights = np.random.default_rng(2).normal(size=(*fields.shape, 2)) @ [1, 1j]
    assert theory.curves(cells)[:, 2] == pytest.approx(fields[light.centre, 0] / light.wave[0])
    assert theory.projections(weights, cells)[:, 2] == pytest.approx(np.sum(weights * fields, axis=(0, 1)))


@pytest.mark.parametrize("kind", ["weakest beam", "whole pattern"])
def test_gradients_by_size_match_finite_differences(design, theory, sizes, kind):
    goal, radiator = goal_of(design.beam, theory.light), theory.radiator
    cost = partial(goal.cost(radiator), stage=Stage(2.0, 0.01))
    if kind == "weakest beam":
        cost = goal.gain_cost(theory.light, radiator, goal.phase_rad)
    step = 1e-7 * np.random.default_rng(3).normal(size=sizes.shape)
    sources, pullback = theory.linearized(sizes)
    above, below = (cost(theory.sources(sizes + way * step))[0] for way in (1, -1))
    assert np.sum(pullback(cost(sources)[1]) * step) == pytest.approx((above - below) / 2, rel=1e-4)


@pytest.mark.parametrize("co_polar", [False, True])
def test_few_probes_give_what_any_probes_give(theory, sizes, co_polar):
    sources = theory.sources(sizes)
    u, v, slopes = np.random.default_rng(4).uniform(-0.6, 0.6, (3, len(sources), 3))
    few, usual = (kind(theory.radiator, u, v, co_polar).levels_db(sources) for kind in (FewProbes, Probes))
    assert few[0] == pytest.approx(usual[0], abs=1e-9)
    assert few[1](slopes) == pytest.approx(usual[1](slopes), rel=1e-9)
