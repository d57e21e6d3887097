"""The stages of the job, in order."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import chain

from numpy.typing import ArrayLike

from ragen.cell.solved.sweep import solve
from ragen.common.blas import one_blas_thread
from ragen.common.errors import InputError
from ragen.common.garbage import seldom_collecting
from ragen.common.progress import Progress, silent
from ragen.common.remembered import remembering
from ragen.common.units import Complexes
from ragen.design import Design
from ragen.design.cautions import design_warnings
from ragen.design.parts import channels_of, cst_of
from ragen.export.cst import plan_of
from ragen.export.masks import mask_warnings
from ragen.feed.horn import Horn, feed_horn
from ragen.feed.source import feed_source
from ragen.layout.layout import Layout, lay_out
from ragen.layout.rules import check_rules
from ragen.model.antenna import antenna_model
from ragen.result import Result
from ragen.results.antenna import Antenna, Outcome, channel_warnings, with_overlay
from ragen.results.budget import efficiency
from ragen.results.cautions import pattern_warnings
from ragen.results.check import check_pattern
from ragen.results.full_wave import FullWaveCheck, full_wave_warnings
from ragen.results.overlay.source import compared_of
from ragen.results.remedies import sizing_warnings
from ragen.results.requirements import judge
from ragen.results.tolerances import study_tolerances
from ragen.sizing.board import Board
from ragen.sizing.channel import Channel, on_one_board
from ragen.sizing.grid import StateGrid
from ragen.sizing.states import Sizing, choose_states, given_states


def build(
    design: Design, *, force: bool = False, executor: Executor | None = None, progress: Progress = silent
) -> Result:
    """Size, lay out and check the antenna. Nothing is written until `Result.write`.

    A size range that breaks a design rule raises RuleError before any solving, unless `force` is set.
    `executor` runs the solvers, and `progress(step, done, total)` hears of each long step.
    """
    _require_design(design, "build")
    return Result(make_antenna(design, force, executor, progress))


def reflection(
    design: Design,
    sizes_mm: ArrayLike,
    frequencies_ghz: ArrayLike | None = None,
    theta_deg: ArrayLike = 0.0,
    phi_deg: ArrayLike = 0.0,
    *,
    sizes2_mm: ArrayLike | None = None,
    rotations_deg: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Complexes:
    """The solver's Γ[size, frequency, θ, φ, reflected x or y, incident x or y] for the design's element and stack.

    It is referred to the copper's plane, with time as exp(+jωt). Left out, the frequency is the design's.
    `sizes2_mm` and `rotations_deg` each add an axis after the size, in that order.
    """
    _require_design(design, "reflection")
    frequencies_ghz = design.frequency_ghz if frequencies_ghz is None else frequencies_ghz
    axes = sizes_mm, frequencies_ghz, theta_deg, phi_deg
    return solve(design, *axes, sizes2_mm=sizes2_mm, rotations_deg=rotations_deg, executor=executor, progress=progress)


def _require_design(design: object, function: str) -> None:
    if not isinstance(design, Design):
        raise InputError(f"{function} takes a design, not a {type(design).__name__}. Give it ragen.load(path).")


@one_blas_thread()
@remembering()
@seldom_collecting()
def make_antenna(design: Design, force: bool, executor: Executor | None, progress: Progress) -> Antenna:
    compared = compared_of(design)  # a file that cannot be used must not wait for the solvers
    typed, board = design, Board.of(design, executor)
    design = board.with_ranges(design, progress)
    views = channels_of(design)
    sources = [feed_source(view) for view in views]
    horns = [
        None if view.feed.is_plane_wave else feed_horn(view, source.pattern)
        for view, source in zip(views, sources, strict=True)
    ]
    channels = on_one_board([board.channel(*each, force, progress) for each in zip(views, sources, strict=True)])
    sizings: Sequence[Sizing]
    if board.given is None:
        sizings = choose_states(channels, StateGrid.of(design, channels[0].theory.table.state_axes), progress)
    else:
        sizings = [given_states(channel, board.given.states) for channel in channels]
    wholes: Sequence[FullWaveCheck | None] = [None] * len(channels)
    if design.full_wave is not None:
        from ragen.results.tuning import solve_whole

        sizings, wholes = solve_whole(board, views, channels, sizings, progress)
    layout = lay_out(design, sizings[0].states, board.filled)
    outcomes = tuple(
        _outcome(board, layout, view, channel, sizing, solved, horn, progress)
        for view, channel, sizing, solved, horn in zip(views, channels, sizings, wholes, horns, strict=True)
    )
    cautions = design_warnings(views[0]), channel_warnings(outcomes), mask_warnings(layout)
    return with_overlay(Antenna(typed, layout, tuple(check_rules(layout)), outcomes, tuple(chain(*cautions))), compared)


def _outcome(
    board: Board,
    layout: Layout,
    design: Design,
    channel: Channel,
    sizing: Sizing,
    whole: FullWaveCheck | None,
    horn: Horn | None,
    progress: Progress,
) -> Outcome:
    theory, light = channel.theory, channel.theory.light
    sources = theory.sources(sizing.states)
    check = check_pattern(channel.goal, theory.radiator.far_fields(sources), progress)
    budget = efficiency(design, theory, sizing, sources[light.centre], check, horn)
    study = None
    if design.tolerances:
        solved = partial(board.solved, light=light.at_design_frequency())
        study = study_tolerances(design, theory, sizing.states, check, solved, progress)
    judged = whole.check if whole else check
    verdicts = judge(design, judged, settled=not (whole and whole.unsettled))
    model = antenna_model(design, layout, light.source, horn)
    cautions = (
        channel.goal.warnings,
        full_wave_warnings(design, whole) if whole else (),
        pattern_warnings(design, judged),
        sizing_warnings(design, theory, sizing, budget, len(layout.design.channels) > 1),
        theory.table.warnings,
        light.source.pattern.warnings,
        horn.warnings if horn else (),
        study.warnings if study else (),
        model.warnings,
    )
    cst = plan_of(model, cst_of(design)).summary()
    parts = theory.table, theory.phase_curve, horn, sizing, check, whole, budget, verdicts, study, model, cst
    return Outcome(design, *parts, tuple(chain(*cautions)))
