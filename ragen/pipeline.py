"""The stages of the job, in order."""

from concurrent.futures import Executor
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from ragen.analysis.budget import efficiency
from ragen.analysis.cautions import pattern_warnings
from ragen.analysis.check import check_pattern
from ragen.analysis.remedies import sizing_warnings
from ragen.analysis.requirements import judge
from ragen.analysis.tolerances import study_tolerances
from ragen.antenna import Antenna
from ragen.array.array_theory import ArrayTheory
from ragen.array.bare_board import bare_sheets
from ragen.array.illumination import Illumination
from ragen.array.lattice import Lattice
from ragen.cell.measured.table import measured_table
from ragen.cell.solver.problem import problem_of
from ragen.cell.solver.sampling import solved_table
from ragen.cell.solver.sweep import solve
from ragen.cell.solver.workers import one_blas_thread
from ragen.design import Design
from ragen.design.cautions import design_warnings
from ragen.errors import InputError, RuleError
from ragen.feed.horn import feed_horn
from ragen.feed.source import Source, feed_source
from ragen.layout.layout import board_outline, lay_out
from ragen.layout.rules import check_rules, range_violations
from ragen.progress import Progress, silent
from ragen.result import Result
from ragen.sizing.given import given_layout
from ragen.sizing.grid import SizeGrid
from ragen.sizing.sizes import choose_sizes, given_sizes
from ragen.synthesis.goals import Custom, goal_of
from ragen.units import Complexes
from ragen.writers.cst import plan_model
from ragen.writers.masks import mask_warnings

STEEPEST_INCIDENCE_DEG = 80


def build(
    design: Design, *, force: bool = False, executor: Executor | None = None, progress: Progress = silent
) -> Result:
    """Size, lay out and check the antenna. Nothing is written until `Result.write`.

    A size range that breaks a design rule raises RuleError before any solving, unless `force` is set.
    `executor` runs the cell solver, and `progress(step, done, total)` hears of each long step.
    """
    _require_design(design, "build")
    with one_blas_thread():
        return Result(_make_antenna(design, force, executor, progress))


def reflection(
    design: Design,
    sizes_mm: ArrayLike,
    frequencies_ghz: ArrayLike | None = None,
    theta_deg: ArrayLike = 0.0,
    phi_deg: ArrayLike = 0.0,
    *,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Complexes:
    """The solver's Γ[size, frequency, θ, φ, reflected x or y, incident x or y] for the design's element and stack.

    It is referred to the copper's plane, with time as exp(+jωt). Left out, the frequency is the design's.
    """
    _require_design(design, "reflection")
    frequencies_ghz = design.frequency_ghz if frequencies_ghz is None else frequencies_ghz
    return solve(design, sizes_mm, frequencies_ghz, theta_deg, phi_deg, executor=executor, progress=progress)


def _require_design(design: object, function: str) -> None:
    if not isinstance(design, Design):
        raise InputError(f"{function} takes a design, not a {type(design).__name__}. Give it ragen.load(path).")


def _make_antenna(design: Design, force: bool, executor: Executor | None, progress: Progress) -> Antenna:
    source = feed_source(design)
    horn = feed_horn(design, source.pattern)
    incidence_deg = _largest_incidence_deg(design, source)
    lattice, board = Lattice.of(design.aperture), board_outline(design)
    given = given_layout(design, lattice)
    cells = slice(None) if given is None else given.cells
    ranged = design if given is None else given.covering(design)

    own = measured_table(design) if design.element.table else None
    size_range_mm = ranged.size_range_mm if own is None else (float(own.sizes_mm[0]), float(own.sizes_mm[-1]))
    if given is not None:
        given.check_within(size_range_mm, "the sizes of element.table")
    elif not force and (broken := range_violations(design, size_range_mm)):
        raise RuleError("\n".join(f"{design._origin}: {rule.message}" for rule in broken))

    frequencies_ghz = design.frequencies_ghz if own is None else own.frequencies_ghz
    light = Illumination.of(lattice.only(cells), source, frequencies_ghz, design.frequency_ghz)
    goal = goal_of(design.beam, light)

    def solved(design: Design, light: Illumination, progress: Progress = silent) -> ArrayTheory:
        table = own or solved_table(design, incidence_deg, executor=executor, progress=progress)
        return ArrayTheory(table, light, bare_sheets(light, problem_of(design).stack, board))

    theory = solved(ranged, light, progress)
    if given is None:
        sizing = choose_sizes(goal, theory, SizeGrid.of(design, theory.sizes_mm), progress)
    else:
        if not design.beam.model_fields_set:  # nothing says where to look, so the beams are found
            goal = Custom(design.beam, light, np.angle(theory.reflection(given.sizes_mm)))
        sizing = given_sizes(goal, theory, given.sizes_mm)
    layout = lay_out(design, sizing.sizes_mm, cells)
    sources = theory.sources(sizing.sizes_mm)
    check = check_pattern(goal, theory.radiator.far_fields(sources), progress)
    budget = efficiency(design, theory, sizing, sources[light.centre], check, horn)
    study = None
    if design.tolerances:
        solve_changed = partial(solved, light=light.at_design_frequency())
        study = study_tolerances(ranged, theory, sizing.sizes_mm, check, solve_changed, progress)
    cst = plan_model(layout, source, horn)
    cautions = (
        design_warnings(design),
        goal.warnings,
        pattern_warnings(design, check),
        sizing_warnings(design, theory, sizing, budget),
        theory.table.warnings,
        source.pattern.warnings,
        horn.warnings,
        cst.warnings,
        mask_warnings(layout),
        study.warnings if study else (),
    )
    return Antenna(
        design=design,
        table=theory.table,
        horn=horn,
        sizing=sizing,
        layout=layout,
        cst=cst,
        rules=tuple(check_rules(layout)),
        check=check,
        budget=budget,
        verdicts=judge(design, check),
        tolerances=study,
        warnings=tuple(chain(*cautions)),
    )


def _largest_incidence_deg(design: Design, source: Source) -> float:
    centres_mm = design.aperture.centres_mm()
    largest_deg = float(source.incidence_deg(centres_mm)[0].max())
    if largest_deg > STEEPEST_INCIDENCE_DEG:
        raise InputError(
            f"{design._origin}: the feed's wave meets the farthest cell at {largest_deg:.0f}° from the normal, and the "
            f"limit is {STEEPEST_INCIDENCE_DEG}°. Raise the feed (feed.f_over_d or feed.position_mm)."
        )
    if np.abs(source.field(centres_mm, design.frequency_ghz)).max() * source.distance_mm(centres_mm).min() < 1e-3:
        raise InputError(f"{design._origin}: the feed does not light the aperture. Check feed.aim_mm and its pattern.")
    return largest_deg
