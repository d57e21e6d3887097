"""Whether a table's levels are gain, directivity or RCS, as its titles say."""

import re
from pathlib import Path

from ragen.common.errors import InputError
from ragen.readers.patterns.levels import GAIN, Scale
from ragen.readers.rows import quote
from ragen.readers.titles import Title

# The first that matches holds, and without a plane wave they are preferred from the bottom up.
_SPELLINGS = {
    "relative": r"normali[sz]|\bnorm\b|\brel(ative)?\b",
    "rcs": r"rcs|\bdb ?sm\b",
    "directivity": r"\bdir",
    "realized-gain": r"reali[sz]ed|grlz|rlzd",
    "gain": GAIN.pattern,
}
_AREA = re.compile(r"(?:db ?\(?|[\[( _])(?:([cm]?)m ?\^? ?2|sm|sqm)(?![a-z])")


def stated_quantity(title: Title) -> str | None:
    words = " ".join(title.words)
    return next((name for name, spelling in _SPELLINGS.items() if re.search(spelling, words)), None)


def is_isotropic(title: Title) -> bool:
    """Whether its unit is one of gain or directivity."""
    return bool(re.search(r"\bdb ?(ic?|d)\b", " ".join(title.words)))


def preferred(quantities: set[str | None], rcs_first: bool) -> str | None:
    order = ["rcs"] * rcs_first + ["gain", "realized-gain", "directivity", "rcs", "relative"]
    return next((name for name in order if name in quantities), None)


def rcs_scale(path: Path, title: Title) -> Scale | None:
    """To square metres, which is also what HFSS means where it gives no unit. None if it may or may not be dB."""
    text = title.text.lower()
    area = _AREA.search(text)
    if re.search(r"λ|lambda|wave|\bft|\bin ?\^?2|db ?(sw|sf|m\b(?! ?\^))", text):
        raise InputError(f"{path}: {quote(title.text)} is no area in m², cm² or mm². Export the RCS in dBsm.")
    factor = {"c": 1e-2, "m": 1e-3}.get(area[1] if area else "", 1.0)
    if "db" in text:
        return Scale("dB", factor=factor, db_per_unit=0.5 if "db20" in text else 1.0)
    return Scale("power", factor=factor) if area or text.endswith("[]") else None
