"""Two feeds that share one board."""

import numpy as np

from ragen.common.progress import silent
from ragen.feed.source import feed_source
from ragen.radiation.directions import to_uv
from ragen.sizing.board import Board
from ragen.sizing.grid import StateGrid
from ragen.sizing.states import choose_states
from tests.views.plots.antennas import steered


def test_the_optimizer_serves_every_channel():
    first = steered().design
    second = first.replace(
        feed={"position_mm": [40, 15, 190], "polarization": "x"}, beam={"directions_deg": [[20, 250]]}
    )
    board = Board.of(first, None)
    channels = [board.channel(design, feed_source(design), True, silent) for design in (first, second)]
    grid = StateGrid.of(first, channels[0].theory.table.state_axes)

    def gains_dbi(served):
        states = choose_states(served, grid)[0].states
        far_fields = [each.theory.radiator.far_field(each.theory.sources(states)[1]) for each in channels]
        return 10 * np.log10(
            [each.gain(to_uv(aim)) for each, aim in zip(far_fields, ([25, 40], [20, 250]), strict=True)]
        )

    alone, shared = gains_dbi(channels[:1]), gains_dbi(channels)
    assert alone[1] < alone[0] - 12
    assert shared.min() > alone[0] - 5  # two beams from one phase keep 4 dB less each
