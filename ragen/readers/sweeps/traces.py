"""Which of a file's results is the reflection, and how its numbers make a complex value."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals, wrap_deg
from ragen.readers.remarks import Remarks
from ragen.readers.rows import listing, quote
from ragen.readers.sweeps.curves import Choices, Curve, is_named, trace_of
from ragen.readers.sweeps.magnitude_scale import LARGEST_MAGNITUDE, magnitudes
from ragen.readers.sweeps.phase_unit import degrees_per_unit
from ragen.readers.sweeps.series import Series, aligned, axis_of, label, values_of
from ragen.readers.titles import parse_title

MATRIX = ("xx", "xy", "yx", "yy")
# A matrix's cross-polar terms: titled by x and y; between two modes, whose fields may point either way; or absent.
Crossed = Literal["titled", "modes", "absent"]
OBLIQUE_GROWTH = 6.0  # a tangential field that turns from TM to TE grows by 1/cos θ, which is 5.8 at 80°
SAME_CURVE_DEG = 4.0

_IMMITTANCE = re.compile(r"(?<![a-z])[zy](t?\([^(),]+,|_?\d,?\d|zm(ax|in)\()|impedance|admittance|\bz_?in\b")


@dataclass(frozen=True)
class Reflection:
    curves: Series  # whose variables and lines, end to end, go with the rows of gamma
    components: tuple[str, ...]  # ("co",), ("te", "tm") or MATRIX
    gamma: Complexes  # [point, component]
    has_magnitude: bool
    polarization: str | None  # x or y: of a lone trace, or of the first of two modes, where a title or the user says
    crossed: Crossed
    denominators: Complexes | None  # where the file holds the samples of ragen's solver


def pick_reflection(path: Path, curves: list[Curve], choices: Choices, remarks: Remarks) -> Reflection:
    if not any(curve.quantity == "imaginary" for curve in curves):  # CST titles any real number so
        curves = [replace(curve, quantity=None) if curve.quantity == "real" else curve for curve in curves]
    grouped: dict[tuple[Path | None, str, int], Series] = defaultdict(list)
    for curve in curves:
        own_file = choices.magnitude_file if curve.path == choices.magnitude_file else None
        grouped[own_file, curve.title.text.casefold(), 0 if curve.title.settings else curve.column].append(curve)
    results = list(grouped.values())
    picked = _pick_sources(path, results, choices, remarks)
    first = next(iter(picked.values()))
    components = MATRIX if "xx" in picked else tuple(picked)
    gamma = np.zeros((sum(len(curve.values) for curve in first), len(components)), complex)
    used = list(picked.values())
    for component, source in picked.items():
        values, partner = _complex(first, source, results, choices, remarks)
        gamma[:, components.index(component)] = values
        used += [partner] if partner else []
    has_magnitude, denominators = len(used) > len(picked), None
    if len(picked) == 4 and (own := [series for series in results if series[0].title.text == "denominator_re"]):
        denominators, partner = _complex(first, own[0], results, choices, Remarks())
        used += [own[0], partner or own[0]]
    taken = {id(curve) for series in used for curve in series}
    for series in results:
        if not any(id(curve) in taken for curve in series):
            remarks.left_out.append(f"{label(series)}{', cross-polar or transmitted' * series[0].trace.crossed}")
    if len(picked) == 1 and first[0].trace.crossed and choices.phase is None:
        remarks.warnings.append(
            f"its only phase, {label(first)}, is cross-polar or transmitted, and is taken for the reflection. "
            "Export the trace with the same port and mode on both sides, or confirm this one with element.table.phase."
        )
    crossed: Crossed = "absent" if not picked.keys() & {"xy", "yx"} else "titled" if _axis(first) else "modes"
    if len(picked) == 3:  # reciprocity gives the other, at normal incidence
        normal = np.abs(axis_of(first, "theta")) <= 0.02
        gamma[normal, 1:3] = gamma[normal, 1:3].sum(axis=1, keepdims=True)
    polarization = (
        _polarization(path, first, choices.polarization) if components == ("co",) or not _axis(first) else None
    )
    return Reflection(first, components, gamma, has_magnitude, polarization, crossed, denominators)


def _axis(series: Series) -> str | None:
    """x or y, where the title has that on both sides."""
    return {("x", "x"): "x", ("y", "y"): "y"}.get(series[0].trace.ports or ("", ""))


def _polarization(path: Path, series: Series, key: str | None) -> str | None:
    if key and _axis(series) not in (None, key):
        raise InputError(
            f"{path}: {label(series)} is titled as {_axis(series)}-polarized, "
            f'but element.table.polarization = "{key}". Take the key out, or correct the title.'
        )
    return key or _axis(series)


def _as_matrix(path: Path, co_polar: list[Series], sources: list[Series], first: str) -> dict[str, Series]:
    """Two modes of one port, or two ports that have no names, of which the first lies along `first`."""
    ports = sorted(series[0].trace.ports[0] for series in co_polar if series[0].trace.ports)
    if len(co_polar) != 2 or len(set(ports)) != 2 or len({port.rpartition(":")[0] for port in ports}) > 1:
        raise InputError(
            f"{path}: {listing([label(series) for series in co_polar])} are not the two modes of one port. "
            "Choose the trace that element.table.polarization describes with element.table.phase."
        )
    axes = dict(zip(ports, "xy" if first == "x" else "yx", strict=True))
    named = {"".join(axes.get(port, "?") for port in series[0].trace.ports or ()): series for series in sources[::-1]}
    return {component: named[component] for component in MATRIX if component in named}


def _pick_sources(path: Path, results: list[Series], choices: Choices, remarks: Remarks) -> dict[str, Series]:
    """The series that gives the phase of each component."""
    sources = [series for series in results if series[0].quantity in ("phase", "real")]
    unnamed = [series for series in results if series[0].quantity is None]
    if choices.phase is not None:
        sources = _named_sources(path, results, sources + unnamed, choices.phase)
    elif not sources:
        sources = [series for series in unnamed if choices.phase_unit or _looks_like_phase(values_of(series))]
        if not sources:
            raise _no_phase(path, results, unnamed)
    if choices.phase is None:
        sources = _reflections(path, sources)
    by_ports = {"".join(series[0].trace.ports or ""): series for series in reversed(sources)}
    if {"xx", "yy"} <= by_ports.keys():
        return {component: by_ports[component] for component in MATRIX if component in by_ports}
    every, sources = sources, [series for series in sources if not series[0].trace.crossed] or sources
    sources = [series for series in sources if not _is_higher_mode(series)] or sources
    if choices.polarization and len({series[0].trace.ports for series in sources}) > 1:
        return _as_matrix(path, sources, every, choices.polarization)
    if len(sources) > 1:
        phases = [np.angle(_complex(series, series, results, choices, Remarks())[0], deg=True) for series in sources]
        modes = [_mode(series) for series in sources]
        if sorted(mode for _, mode in modes) == ["te", "tm"] and modes[0][0] == modes[1][0]:
            oblique = np.abs(axis_of(sources[0], "theta")) > 0.02
            # Modes that differ at normal incidence belong to x and y, and the file does not say which is which.
            if oblique.any() and len(phases[0]) == len(phases[1]) and _agree(phases[0][~oblique], phases[1][~oblique]):
                return {mode: series for (_, mode), series in sorted(zip(modes, sources, strict=True))}
        if not all(len(phase) == len(phases[0]) and _agree(phase, phases[0]) for phase in phases):
            labels = [label(series) for series in sources]
            keys = [quote(s[0].title.name) for s in sources]
            example = keys[0] if len(set(keys)) == len(keys) and not keys[0][1:-1].isdigit() else sources[0][0].column
            raise InputError(
                f"{path}: holds {len(sources)} different phases: {listing(labels)}. Choose the co-polar reflection "
                f"with element.table.phase, by its title or its column's number, as in phase = {example}. "
                "If each is for one angle of incidence, list those in element.table.theta_deg."
                + " If they are x and y, say which the first is with element.table.polarization."
                * (len(sources) == 2)
            )
    if sources[0][0].quantity is None and choices.phase is None:
        remarks.warnings.append(
            f"no title says phase, so {label(sources[0])} is taken for it. Confirm that with element.table.phase."
        )
    return {"co": sources[0]}


def _reflections(path: Path, sources: list[Series]) -> list[Series]:
    found = [series for series in sources if not _is_immittance(series)]
    if not found:
        raise InputError(
            f"{path}: {label(sources[0])} is an impedance or an admittance, whose phase is not the reflection's. "
            "Export the S-parameter. If it is that after all, name it with element.table.phase."
        )
    return found


def _is_immittance(series: Series) -> bool:
    return bool(_IMMITTANCE.search(series[0].title.text.lower())) and not series[0].trace.name.startswith("s(")


def _named_sources(path: Path, results: list[Series], sources: list[Series], name: str | int) -> list[Series]:
    named = [series for series in sources if any(is_named(name, curve.title, curve.column) for curve in series)]
    if isinstance(name, int):
        named = [[curve for curve in series if curve.column == name] for series in named]
    elif not named and (trace := trace_of(parse_title(name))).name:
        named = [series for series in sources if series[0].trace.name == trace.name]
    if not named:
        raise InputError(
            f"{path}: element.table.phase = {quote(name) if isinstance(name, str) else name} names no phase in it. "
            f"Its results are {listing([label(series) for series in results]) or 'none'}."
        )
    return named


def _no_phase(path: Path, results: list[Series], unnamed: list[Series]) -> InputError:
    held = f"only {listing([label(series) for series in results], 4)}" if results else "or any other result"
    remedy = (
        "If that is a phase after all, name it with element.table.phase and give element.table.phase_unit."
        if unnamed
        else "Export the reflection's phase too. A file of magnitudes goes in element.table.magnitude_file."
    )
    line = f"line {results[0][0].lines[0]}: " if results else ""
    return InputError(f"{path}: {line}holds no phase, {held}. {remedy}")


def _looks_like_phase(values: Reals) -> bool:
    """Whether untitled numbers are too widely spread for a magnitude, linear or in dB."""
    values = values[np.isfinite(values)]
    if values.size == 0:
        return False
    low, high = values.min(), values.max()
    return bool(low < -1.1 and high > 1.1) or (high - low > 20 and not (low > -70 and -3 < high < 0.5))


def _mode(series: Series) -> tuple[str, str]:
    """The port, and TE or TM: CST and HFSS number a Floquet port's first two modes so."""
    port, _, mode = (series[0].trace.ports or ("", ""))[0].rpartition(":")
    return port, {"1": "te", "2": "tm"}.get(mode, mode) if port else mode


def _is_higher_mode(series: Series) -> bool:
    port, mode = _mode(series)
    return bool(port) and mode.isdigit()


def _agree(one_deg: Reals, other_deg: Reals) -> bool:
    apart = np.abs(wrap_deg(one_deg - other_deg))
    return bool(np.sum(apart > SAME_CURVE_DEG) <= 0.05 * len(apart))


def _complex(
    points: Series, source: Series, results: list[Series], choices: Choices, remarks: Remarks
) -> tuple[Complexes, Series | None]:
    """Γ of one source at the given points, and the series that gave its other half."""
    trace, values = source[0].trace, aligned(points, source)
    if source[0].quantity == "real":
        partner = next((s for s in results if s[0].quantity == "imaginary" and s[0].trace == trace), None)
        if partner is None:
            raise InputError(f"{source[0].path}: {label(source)} has no imaginary part beside it. Export both.")
        remarks.facts.append(("Reflection", f"{label(source)} and {label(partner)}, real and imaginary"))
        gamma = values + 1j * aligned(points, partner)
        limit = LARGEST_MAGNITUDE * (OBLIQUE_GROWTH if "".join(trace.ports or ()) in MATRIX else 1)
        if (peak := np.nanmax(np.abs(gamma), initial=0)) > limit:
            raise InputError(
                f"{source[0].path}: {label(source)} reaches a magnitude of {peak:.3g}, and a cell reflects at most 1. "
                "Export the reflection coefficient, not a field or an impedance."
            )
        return gamma, partner
    turn = np.exp(1j * np.radians(values * degrees_per_unit(source, choices.phase_unit, remarks)))
    partner = _magnitude_series(source, results, choices)
    if partner is None:
        return turn, None
    magnitude = magnitudes(partner, aligned(points, partner), choices.magnitude_scale, remarks)
    return (turn, None) if magnitude is None else (magnitude * turn, partner)


def _magnitude_series(source: Series, results: list[Series], choices: Choices) -> Series | None:
    found = [series for series in results if series[0].quantity == "magnitude"]
    if choices.magnitude is None:
        found = [series for series in found if not _is_immittance(series)]
    if choices.magnitude_file is not None:
        found = [series for series in found if series[0].path == choices.magnitude_file]
    if choices.magnitude is not None:
        found = [series for series in found if is_named(choices.magnitude, series[0].title, series[0].column)]
    trace = source[0].trace
    own = [series for series in found if series[0].trace == trace]
    open_ = [s for s in found if not s[0].trace.crossed and None in (s[0].trace.ports, trace.ports)]
    if own or len({series[0].trace for series in open_}) == 1:
        return (own or open_)[0]
    if choices.magnitude is None and choices.magnitude_file is None:
        return None
    if len(found) == 1 and choices.magnitude is not None:
        return found[0]
    raise InputError(
        f"{choices.magnitude_file or source[0].path}: found no one magnitude to go with {label(source)}, among "
        f"{listing([label(series) for series in results])}. Name its column with element.table.magnitude."
    )
