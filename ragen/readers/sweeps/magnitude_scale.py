"""The scale of a sweep's magnitude: by its title, unless the values belie it, or else by the values."""

import re
from collections.abc import Callable

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.readers.remarks import Remarks
from ragen.readers.sweeps.series import Series, label
from ragen.readers.titles import Title

LARGEST_MAGNITUDE = 1.1  # a passive cell reflects at most 1; a solver's noise can pass it a little
NOISE_DB = 0.2  # how far over 0 dB a whole curve may lie by that noise

# Each scale in words, and from its values to |Γ|.
_SCALES: dict[str, tuple[str, Callable[[Reals], Reals]]] = {
    "linear": ("linear", lambda values: values),
    "power": ("a ratio of powers", np.sqrt),
    "absorbed": ("the share of power that is absorbed", lambda values: np.sqrt(1 - np.minimum(values, 1))),
    "dB": ("in dB", lambda values: 10 ** (values / 20)),
    "loss-dB": ("a loss in dB", lambda values: 10 ** (-values / 20)),
    "dB10": ("as 10 log of the magnitude", lambda values: 10 ** (values / 10)),
    "Np": ("in nepers", lambda values: np.exp(-np.abs(values))),
}
_LOSS = {"loss", "losses", "rl", "attenuation"}
_POWER = {"power", "reflectance", "reflectivity", "intensity", "efficiency", "squared", "sq"}
_ABSORBED = {"absorption", "absorbed", "absorptance", "absorptivity"}
_SQUARED = re.compile(r"(\^|\*\*) ?2|[|)]2\b|\b(abs|mag)2\b")  # a raised 2 has become a plain one
_ASK = 'Set element.table.magnitude_scale = "linear", "power", "dB" or "loss-dB", or "ignore" for a lossless cell.'


def magnitudes(series: Series, values: Reals, key: str | None, remarks: Remarks) -> Reals | None:
    """|Γ|, or None where the cell is taken as lossless. `key` is element.table.magnitude_scale."""
    known = values[np.isfinite(values)]
    if key == "ignore" or not known.size:
        return None if key else values
    title, place = series[0].title, f"{series[0].path}: {label(series)}"
    stated = _stated_scale(title, known)
    in_percent = "%" in title.text or "percent" in title.words
    if in_percent and not (key and known.max() <= LARGEST_MAGNITUDE):
        values, known = values / 100, known / 100
    if key is None and (doubt := _doubt(title, stated, known, in_percent)):
        raise InputError(f"{place} {doubt} {_ASK}")
    scale = key or stated or ("dB" if known.min() < 0 else "linear")
    words, convert = _SCALES[scale]
    found = convert(known)
    if np.median(found) > LARGEST_MAGNITUDE or (scale in ("linear", "power") and known.min() < 0):
        raise InputError(
            f"{place} runs from {known.min():.3g} to {known.max():.3g}, which, taken as {words}, is no magnitude "
            f"from 0 to 1. {_ASK}"
        )
    if found.max() > LARGEST_MAGNITUDE:
        remarks.warnings.append(
            f"{label(series)} is not a magnitude up to 1, or up to 0 dB, so the cell is taken as lossless."
        )
        return None
    by = " (judged by its negative values)" * (scale == "dB" and not (key or stated))
    remarks.facts.append(("Magnitude", f"{label(series)}, {words}{', in per cent' * in_percent}{by}"))
    return np.maximum(convert(values), 1e-9)  # a zero would lose the phase


def _stated_scale(title: Title, values: Reals) -> str | None:
    text, words = title.text.lower(), set(title.words)
    is_power = bool(words & _POWER or _SQUARED.search(text))
    if re.search(r"db10 ?\(|(?<!\d)10 ?\*? ?log", text) and not is_power:
        return "dB10"
    if title.unit == "dB" or re.search(r"[12]0 ?\*? ?log", text):
        return "loss-dB" if words & _LOSS and values.sum() > 0 else "dB"
    if words & {"np", "neper", "nepers"}:
        return "Np"
    if words & _ABSORBED or (words & _LOSS and "%" in text):
        return "absorbed"
    if is_power and values.min() >= 0:
        return "power"
    return "linear" if words & {"linear", "lin"} else None


def _doubt(title: Title, stated: str | None, values: Reals, in_percent: bool) -> str | None:
    """Why the scale cannot be taken on trust, if it cannot."""
    words = set(title.words)
    if stated == "dB" and np.mean(values > 0) > 0.95 and values.max() > NOISE_DB:
        return f"is titled as dB, but is positive, up to {values.max():.3g}: a loss, or not in dB."
    if stated is None and words & _LOSS and values.min() >= 0:
        return "has no unit, and could be in dB or a share of the power."
    if in_percent and values.max() <= LARGEST_MAGNITUDE / 100 and stated != "absorbed":
        return "is titled as per cent, but stays under 1.1."
    if words & {"vswr", "swr", "ln"} or (words & _ABSORBED and stated != "absorbed"):
        return "is not titled as the reflection's magnitude. Export that."
    return None
