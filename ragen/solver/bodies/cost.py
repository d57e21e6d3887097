"""The time and the memory that the horn, the rim and the edge add at each frequency, within a factor of about two."""

from dataclasses import dataclass

from shapely import Polygon

from ragen.solver.bodies.edge import FADE
from ragen.solver.bodies.rim import HARMONICS_PER_WAVELENGTH, SPARE_HARMONICS
from ragen.solver.bodies.shell import Shell


@dataclass(frozen=True)
class Cost:
    setup_s: float  # of one core
    solve_s: float
    setup_bytes: float
    kept_bytes: float


def cost_of(shell: Shell | None, rim_levels: int, outline: Polygon, points: int, wavelength_mm: float) -> Cost:
    """`points` counts those of the elements' currents."""
    around = outline.length / wavelength_mm
    on_plane = 16 * (around / 3 + 2 * FADE) ** 2
    setup_s, iteration_s, setup_bytes, kept_bytes = 1e-5 * on_plane, 1e-7 * points, 0.0, 600 * on_plane
    if shell is not None:
        pairs = (shell.points_mm.size / 3) ** 2
        setup_s += 0.3 + 3e-7 * pairs + 3e-10 * shell.unknowns**3 + 3e-5 * on_plane
        setup_bytes += 1e5 * pairs**0.5 + 100 * pairs + 2000 * on_plane
        kept_bytes += 12_000 * pairs**0.5
        iteration_s += 5e-4
    if rim_levels:
        unknowns = 2 * rim_levels * (HARMONICS_PER_WAVELENGTH * around / 4 + SPARE_HARMONICS)
        entries = unknowns * (2 * points + 4 * 16 * FADE * (around + 10))
        setup_s += entries * (3e-8 + 5e-10 * around) + 2e-9 * unknowns**3 + 2e-4 * rim_levels * around**1.5
        setup_bytes += 3e5 * around + 1e4 * around**2
        kept_bytes += 8 * entries + 32 * unknowns**2 + 16_000 * unknowns
        iteration_s += 3e-9 * unknowns * points
    return Cost(setup_s, 40 * iteration_s, setup_bytes, kept_bytes)
