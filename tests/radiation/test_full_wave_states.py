"""The full wave of stacked and of turned elements on a triangular lattice, through the public interface."""

import numpy as np
import pytest

import ragen
from ragen.common.progress import silent
from ragen.feed.source import feed_source
from ragen.sizing.board import Board
from ragen.sizing.optimizer import STAGES
from tests.cell.cells import cell

TRIANGULAR = {"lattice": "triangular", "period_mm": 14, "diameter_mm": 200}
BEAM = {"method": "pencil", "directions_deg": [[20, 40]]}
STACKED = cell(
    [(1.575, 3.0, 0.03), (1.575, 2.2, 0.01)],
    frequency_ghz=12,
    keys={"aperture": TRIANGULAR, "beam": BEAM, "feed": {"q": 12}, "full_wave": {"horn": False}},
    kind="stacked-patch",
    size_range_mm=(4, 10),
)
TURNED = cell(
    [(1.524, 3.55, 0.0027), (3, 1, 0)],
    frequency_ghz=10,
    keys={"aperture": TRIANGULAR, "beam": BEAM, "feed": {"polarization": "rhcp"}, "full_wave": {"horn": False}},
    kind="split-ring",
    vary="rotation",
    size_mm=8.5,
)


@pytest.mark.parametrize("design", [STACKED, TURNED.replace(aperture={"diameter_mm": 400})], ids=["stacked", "turned"])
def test_the_beam_is_that_of_array_theory_and_the_power_balances(design):
    """At half that diameter the turned rings' shares fall 2.8 % short, as they do on a square lattice."""
    summary = ragen.build(design).summary
    (theirs,), (ours,) = summary["beams"], summary["full_wave"]["beams"]
    assert ours["gain_dbi"] == pytest.approx(theirs["gain_dbi"], abs=0.5)
    assert sum(summary["full_wave"]["power"].values()) == pytest.approx(100, abs=2)


@pytest.mark.parametrize(("design", "step"), [(STACKED, 0.003), (TURNED, 0.1)], ids=["stacked", "turned"])
@pytest.mark.usefixtures("exact_solves")
def test_the_gradient_through_the_echoes_matches_differences(design, step):
    horn = {"aperture_mm": [40, 28], "flare_length_mm": 25, "guide_length_mm": 20}
    design = design.replace(full_wave={"horn": True, "tune": True}, rim={"height_mm": 5}, feed={"horn": horn})
    board, random = Board.of(design, None), np.random.default_rng(0)
    channel = board.channel(design, feed_source(design), True, silent)
    model, axes = board.full_wave(design, channel, silent), channel.theory.table.state_axes
    low, high = np.array([(axis.low, axis.high) for axis in axes]).T
    states = low + (high - low) * random.uniform(0.1, 0.9, (len(model.light.cells), len(axes)))
    cost, (sources, pullback) = channel.goal.cost(model.radiator), model.linearized(states)
    slopes = pullback(cost(sources, STAGES[0])[1])
    move = step * np.sign(slopes) * random.uniform(-0.3, 1, states.shape)
    above, below = (cost(model.sources(states + way * move), STAGES[0])[0] for way in (1, -1))
    assert model.bodies.rim_mm
    assert np.sum(slopes * move) == pytest.approx((above - below) / 2, rel=0.003)
