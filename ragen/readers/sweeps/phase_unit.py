"""The unit of a sweep's phase: by its title, unless the values belie it, or else by the values."""

import math
import re

import numpy as np

from ragen.common.errors import InputError
from ragen.readers.remarks import Remarks
from ragen.readers.sweeps.series import Series, axis_of, label, values_of
from ragen.readers.titles import ANGLE_DEG, Title

MOST_RADIANS = 8 * math.pi  # no element's phase travels four turns over its sizes
FEWEST_DEGREES = 4.2 * math.pi  # and none that is of use stays this near to 0°

# Each unit in degrees, in words, and as titles write it. The first that fits counts, so "π rad" is not "rad".
_UNITS = {
    "deg": (1.0, "degrees", r"180 ?/ ?(pi|π)|/ ?(pi|π) ?\* ?180|rad2deg"),
    "rad": (ANGLE_DEG["rad"], "radians", r"(pi|π) ?/ ?180|/ ?180 ?\* ?(pi|π)|deg2rad"),
    "turn": (360.0, "turns", r"/ ?(360|\(?2 ?\*? ?(pi|π))|\b(turns?|cycles?|revs?|waves|wavelengths|λ)[)\]]?$"),
    "pi": (180.0, "multiples of π", r"/ ?(180|pi\b|π)|([(\[x×*] ?|\b(of|in) )(pi|π)( ?rad\w*)? ?([)\]]|$)"),
    "mrad": (ANGLE_DEG["rad"] / 1000, "milliradians", r"\b(mrad|milliradians?)\b"),
    "gon": (0.9, "gon", r"\b(gons?|gradians?)\b"),
}
_FOREIGN_UNIT = re.compile(r"[(\[ /]([fpnuμm]?s|sec|db|%|mdeg|arcmin|arcsec|[uμ]rad|(deg|rad|°) ?/ ?\w+)[)\]]?$")
_FACTOR = re.compile(r"[*×/] ?\d|\d ?[*×]|(?<![a-z])x ?10|10\^|[(\[][\d.]+(e-?\d+)? ?(deg|rad|°)\w*[)\]]")
_ASK = 'Set element.table.phase_unit = "deg" or "rad".'
_ASK_ANY = 'Say what it is in with element.table.phase_unit: "deg", "rad", "turn" or "pi".'


def degrees_per_unit(source: Series, key: str | None, remarks: Remarks) -> float:
    """`key` is element.table.phase_unit. It may overrule a title only where the values belie that title."""
    place = f"{source[0].path}: {label(source)}"
    stated = _stated_unit(source[0].title)
    values = values_of(source)
    largest, travel = float(np.abs(values[np.isfinite(values)]).max(initial=0)), _travel(source)
    doubt = _doubt(source, stated, largest, travel)
    if doubt and key is None:
        raise InputError(f"{place} {doubt}")
    if not doubt and stated and key not in (None, stated):
        raise InputError(
            f'{place} is in {stated}, but element.table.phase_unit = "{key}". Take the key out, or correct the title.'
        )
    unit = key or stated or ("rad" if largest <= FEWEST_DEGREES else "deg")
    if unit == "rad" and not (key or stated):
        remarks.warnings.append(
            f"{label(source)} has no unit and stays within ±{largest:.3g}, so it is read as radians. "
            "Confirm that with element.table.phase_unit."
        )
    degrees, words, _ = _UNITS[unit]
    by = "" if unit == stated else " (as element.table.phase_unit says)" if key else " (judged by its values)"
    remarks.facts.append(("Phase", f"{label(source)}, in {words}{by}"))
    return degrees


def _stated_unit(title: Title) -> str | None:
    text = title.text.lower().replace("_", " ")
    written = next((unit for unit, (_, _, pattern) in _UNITS.items() if re.search(pattern, text)), None)
    return written or (title.unit if title.unit in ANGLE_DEG else None)


def _doubt(source: Series, stated: str | None, largest: float, travel: float) -> str | None:
    """Why the unit cannot be taken on trust, if it cannot."""
    text = source[0].title.text.lower()
    if _FOREIGN_UNIT.search(text) and (not stated or "/" in text[-8:]):
        return f"is not titled as an angle. Export the reflection's phase. If this is it after all: {_ASK}"
    if _FACTOR.search(re.sub("|".join(pattern for _, _, pattern in _UNITS.values()), "", text)):
        return f"has a factor in its title. Export the phase itself. If this is it after all: {_ASK}"
    if source[0].trace.crossed and travel <= 1:  # a cross-polar term may be nil
        return None
    if stated in ("rad", "turn", "pi") and travel * _UNITS[stated][0] > np.degrees(MOST_RADIANS):
        words = _UNITS[stated][1]
        return f"is titled as {words}, but moves by {travel:.0f} between sizes, so these are no {words}. {_ASK}"
    if stated == "deg" and largest <= FEWEST_DEGREES and travel > 1:
        return f"is titled as degrees, but stays within ±{largest:.3g}, as radians do. {_ASK}"
    if stated is None and largest > FEWEST_DEGREES and travel < MOST_RADIANS:
        return f"has no unit and moves by only {travel:.3g}, which could be radians or degrees. {_ASK}"
    if stated is None and largest <= 2 and 0 < travel <= 2:
        return f"has no unit and stays within ±{largest:.3g}, as radians, turns or multiples of π could. {_ASK_ANY}"
    return None


def _travel(source: Series) -> float:
    """How far the values move at one frequency. Along frequency they may have been unwrapped, to any length."""
    values = values_of(source)
    known = np.isfinite(values)
    bands = np.round(50 * np.log(np.abs(axis_of(source, "frequency")[known]) + 1e-30))  # each 2 % wide
    distinct, band = np.unique(bands, return_inverse=True)
    highest, lowest = np.full(len(distinct), -np.inf), np.full(len(distinct), np.inf)
    np.maximum.at(highest, band, values[known])
    np.minimum.at(lowest, band, values[known])
    return float((highest - lowest).max(initial=0))
