"""The figures by which an element is judged: range, slope, loss, track and gap, and how two sweeps differ."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import shapely

from ragen.cell.solved.sweep import element_in
from ragen.cell.table import CellTable, States, combinations
from ragen.common.units import Complexes, Reals, decibels, wrap_deg
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.polarization import ORTHOGONAL
from ragen.elements.base import shape_of
from ragen.feed.polarization import co_reflection, polarization_of, polarizations_of
from ragen.layout.rules import keeps_limit, track_and_gap_mm
from ragen.studies.state_grid import Curves, phase_words, place_words

MOST_CURVES = 12  # of each family; more are thinned
FEWEST_STATES = 6  # fewer make no curve, and are listed


def shown_axes(table: CellTable) -> tuple[States, dict[str, float]]:
    """The first one or two numbers that have a range, rising; and the value at which each other one is held."""
    names = [name for name, values in table.axes.items() if len(np.unique(values)) > 1][:2] or ["size_mm"]
    held = {name: float(values[0]) for name, values in table.axes.items() if name not in names}
    return {name: np.unique(table.axes[name]) for name in names}, held


def shown_waves(design: Design, table: CellTable) -> dict[str, Complexes]:
    """Γ[shown axes..., frequency, θ, φ] from the feed's polarization to the beam's; or, for two sizes, of x and y."""
    axes, gamma = shown_axes(table)[0], table.gamma.reshape(*table.shape, *table.gamma.shape[1:])
    for number, (name, values) in reversed(list(enumerate(table.axes.items()))):
        gamma = gamma.take(np.unique(values, return_index=True)[1] if name in axes else 0, number)
    incident, reflected = polarizations_of(design)
    if "size2_mm" in axes and len(axes) > 1 and design.element.vary == "size":
        # The element's own axes, which its sizes set.
        turn_rad = np.radians(table.rotations_deg[0] if table.rotations_deg is not None else 0)
        own = {
            "x": np.array([np.cos(turn_rad), np.sin(turn_rad)]),
            "y": np.array([-np.sin(turn_rad), np.cos(turn_rad)]),
        }
        return {"its own " * bool(turn_rad) + name: gamma @ along @ along for name, along in own.items()}
    if "rotation_deg" in axes and incident.is_circular:  # only the hand that is kept follows the rotation
        reflected = polarization_of(incident.name)
    names = (each.name.upper() if each.is_circular else each.name for each in (incident, reflected))
    return {
        " to ".join(dict.fromkeys(names) if not incident.is_circular else names): co_reflection(
            gamma, incident, reflected
        )
    }


def curve_families(design: Design, table: CellTable, gamma: Complexes) -> list[Curves]:
    """Of one of `shown_waves`: for each frequency at the first angle, and for each angle at the design frequency."""
    centre, most = centre_of(design, table), MOST_CURVES if gamma.ndim == 4 else MOST_CURVES // 3
    frequencies = sorted({centre, *_thinned(len(table.frequencies_ghz), most - 1)})
    by_frequency = {f"{table.frequencies_ghz[index]:.4g} GHz": gamma[..., index, 0, 0] for index in frequencies}
    phis = _thinned(len(table.phi_deg), most // 4 if len(table.theta_deg) > 1 else most)
    by_angle = {}
    for t, p in product(_thinned(len(table.theta_deg), most // len(phis)), phis):
        theta, phi = table.theta_deg[t], table.phi_deg[p]
        by_angle[f"θ {theta:.3g}°, φ {phi:.4g}°" if theta else "θ 0°"] = gamma[..., centre, t, p]
    return [by_frequency, by_angle] if len(by_angle) > 1 else [by_frequency]


def all_curves(design: Design, table: CellTable) -> Curves:
    """Every family of every wave."""
    waves = shown_waves(design, table)
    return {
        f"{wave}, " * (len(waves) > 1) + label: curve
        for wave, gamma in waves.items()
        for family in curve_families(design, table, gamma)
        for label, curve in family.items()
    }


def centre_of(design: Design, table: CellTable) -> int:
    return int(np.abs(table.frequencies_ghz - design.frequency_ghz).argmin())


def curve_rows(axes: States, curves: Curves) -> Iterator[tuple[str, str]]:
    for label, gamma in curves.items():
        if gamma.size >= FEWEST_STATES:
            yield label, phase_words(axes, gamma)
            continue
        points = zip(
            _places(axes), np.angle(gamma.ravel(), deg=True), -decibels(np.abs(gamma.ravel()) ** 2), strict=True
        )
        yield label, "; ".join(f"{place}: {phase:z.1f}°, loss {loss:z.2f} dB" for place, phase, loss in points)


def purity_rows(design: Design, table: CellTable) -> Iterator[tuple[str, str]]:
    """Where a circular wave is rotated: how much of it comes back in the other hand, which is not steered."""
    incident = polarizations_of(design)[0]
    if incident.is_circular and "rotation_deg" in shown_axes(table)[0]:
        other = co_reflection(table.gamma[:, :, 0, 0], incident, polarization_of(ORTHOGONAL[incident.name]))
        levels_db = decibels(np.abs(other.reshape(-1, table.shape[-1], other.shape[-1])).max(axis=1) ** 2)
        best = int(levels_db.max(axis=1).argmin())
        sizes = _places({name: values for name, values in table.axes.items() if name != "rotation_deg"})
        centre = centre_of(design, table)
        text = f"{levels_db[best, centre]:.1f} dB at {table.frequencies_ghz[centre]:g} GHz"
        text += f", and up to {levels_db[best].max():.1f} dB over the band" * (len(table.frequencies_ghz) > 1)
        yield "Other hand", text + f", at the purest size of {sizes[best]}" * (len(sizes) > 1)


def copper_rows(design: Design, states: States) -> Iterator[tuple[str, str]]:
    most = 25 if sum(len(values) > 1 for values in states.values()) < 2 else 7
    states = {name: np.unique(values)[_thinned(len(np.unique(values)), most)] for name, values in states.items()}
    element, lattice, rows = element_in(design, states), lattice_of(design.aperture), combinations(*states.values())
    track_mm, gap_mm = track_and_gap_mm(element, rows)
    between_mm = 2 * np.array([lattice.room_mm(shapely.get_coordinates(shape_of(element, row))) for row in rows])
    rules = design.fabrication
    for name, widths_mm, limit_mm in (
        ("Smallest track", track_mm, rules.min_track_mm),
        ("Smallest gap", np.minimum(gap_mm, between_mm), rules.min_gap_mm),
    ):
        worst = int(widths_mm.round(9).argmin())
        verdict = "the limit is" if keeps_limit(widths_mm[worst], limit_mm) else "under the limit of"
        yield name, f"{widths_mm[worst]:.3f} mm, at size {_places(states)[worst]}; {verdict} {limit_mm:g} mm"


def difference_rows(axes: States, solved: Curves, own: Curves) -> Iterator[tuple[str, str]]:
    """A constant offset, as from another reference plane, changes no layout; so it is given apart."""
    for label, gamma in solved.items():
        difference_deg = np.angle(own[label] * gamma.conj(), deg=True).ravel()
        offset_deg = float(np.angle(np.exp(1j * np.radians(difference_deg)).sum(), deg=True))
        rest_deg, worst = wrap_deg(difference_deg - offset_deg), np.abs(difference_deg).argmax()
        largest = f"at most {difference_deg[worst]:+z.1f}° at {_places(axes)[worst]}"
        rest = f"{_rms(rest_deg):.1f}° rms without the mean offset of {offset_deg:+z.1f}°"
        yield label, f"{_rms(difference_deg):.1f}° rms, {largest}; {rest}"


def error_row(table: CellTable, errors: Reals) -> tuple[str, str]:
    state, frequency, theta, phi = np.unravel_index(errors.argmax(), errors.shape)
    usual_deg, worst_deg = np.degrees([np.median(errors), errors.max()])
    place = f"{_places(table.axes)[state]}, {table.frequencies_ghz[frequency]:g} GHz"
    place += f", θ {table.theta_deg[theta]:.3g}°, φ {table.phi_deg[phi]:g}°"
    return "Solver's error", f"about {usual_deg:.1f}°, and at most {worst_deg:.1f}° at {place}; estimated by refinement"


def _places(axes: States) -> list[str]:
    return [place_words(dict(zip(axes, state, strict=True))) for state in combinations(*axes.values()).tolist()]


def _thinned(count: int, most: int) -> list[int]:
    return sorted(set(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()))


def _rms(values: Reals) -> float:
    return float(np.sqrt(np.mean(values**2)))
