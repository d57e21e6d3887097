"""The file of `[compare]`, with the channel and the frequencies that it belongs to. No solving is needed for that."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.design import Design
from ragen.design.compare import Compare
from ragen.design.parts import channel_name, channels_of
from ragen.feed.polarization import polarizations_of
from ragen.readers.remarks import span

if TYPE_CHECKING:
    from ragen.readers.patterns.far_field import FarFieldFile, Levels

SAME_FREQUENCY = 1e-3  # of itself
_IN_THE_NAME = re.compile(r"\(f=(\d+(?:\.\d+)?)\)|(?<![\d.,p])(\d+(?:[.,p]\d+)?)[ _]?ghz", re.IGNORECASE)


@dataclass(frozen=True)
class Compared:
    keys: Compare
    channel: int
    file: FarFieldFile  # each of its patterns has a frequency


def compared_of(design: Design) -> Compared | None:
    keys, views = design.compare, channels_of(design)
    if keys.file is None:
        return None
    names = [channel_name(view) for view in views]
    if keys.channel is not None and keys.channel not in names:
        held = ", ".join(filter(None, names)) or "no [[channel]]"
        raise InputError(f'compare.channel = "{keys.channel}" is no channel of the design. It has {held}.')
    fitting, refusals = [], []
    for index in (index for index, name in enumerate(names) if keys.channel in (None, name)):
        try:
            fitting.append(Compared(keys, index, _read(keys, views[index])))
        except InputError as error:
            refusals.append(error)
    if not fitting:
        raise refusals[0]
    if len(fitting) > 1:
        choices = " or ".join(f'"{names[each.channel]}"' for each in fitting)
        raise InputError(f"{keys.file}: could belong to several channels. Say which with compare.channel = {choices}.")
    return fitting[0]


def matched(file: FarFieldFile, frequencies_ghz: Reals) -> dict[int, Levels]:
    """By the index of our frequency, the file's nearest pattern, where that is near enough."""
    theirs = np.array([each.frequency_ghz for each in file.patterns])
    errors = np.abs(theirs / frequencies_ghz[:, None] - 1)
    found = {index: file.patterns[row.argmin()] for index, row in enumerate(errors) if row.min() <= SAME_FREQUENCY}
    if not found:
        raise InputError(
            f"{file.path}: is at {span(sorted(theirs.tolist()), 'GHz')}, but the design is analysed at "
            f"{', '.join(f'{each:.5g}' for each in frequencies_ghz)} GHz. "
            "Export one of those, or let band_ghz end at it."
        )
    return found


def _read(keys: Compare, view: Design) -> FarFieldFile:
    from ragen.readers.patterns.far_field import Reading, read_far_field

    assert keys.file is not None
    polarization, is_wave = polarizations_of(view)[1], view.feed.is_plane_wave
    plane_deg = None if polarization.is_circular else polarization.plane_deg
    file = read_far_field(keys.file, Reading(keys.quantity, keys.column, keys.scale, keys.phi_deg, plane_deg, is_wave))
    if file.quantity != "relative" and (file.quantity == "rcs") != is_wave:
        lit, wanted = ("a plane wave", "bistatic RCS") if is_wave else ("a feed", "gain")
        raise InputError(
            f"{file.path}: holds {file.quantity.replace('rcs', 'RCS').replace('-', ' ')}, but {lit} lights this "
            f'design. Export the {wanted}, or set compare.quantity = "relative".'
        )
    file = _with_frequencies(file, keys.frequency_ghz, view)
    matched(file, view.frequencies_ghz)
    return file


def _with_frequencies(file: FarFieldFile, asked_ghz: float | None, view: Design) -> FarFieldFile:
    stated = [each.frequency_ghz for each in file.patterns if each.frequency_ghz is not None]
    if len(file.patterns) > max(len(set(stated)), 1):
        raise InputError(f"{file.path}: has {len(file.patterns)} patterns, and not a frequency for each. Export one.")
    if stated and asked_ghz is not None:
        kept = [
            each for each, ghz in zip(file.patterns, stated, strict=True) if abs(ghz / asked_ghz - 1) <= SAME_FREQUENCY
        ]
        if not kept:
            raise InputError(
                f"{file.path}: is at {span(sorted(stated), 'GHz')}, but compare.frequency_ghz = {asked_ghz:g}. "
                "Take it out."
            )
        return replace(file, patterns=tuple(kept))
    if stated:
        return file
    warnings = file.warnings
    if asked_ghz is None:
        named = _IN_THE_NAME.search(file.path.name)  # CST's text has its frequency nowhere else
        asked_ghz = float(re.sub("[,pP]", ".", named[1] or named[2])) if named else view.frequency_ghz
        if len(view.frequencies_ghz) > 1 and not named:
            warnings += (
                f"states no frequency, and is taken at {asked_ghz:g} GHz. Confirm that with compare.frequency_ghz.",
            )
    return replace(file, patterns=(replace(file.patterns[0], frequency_ghz=asked_ghz),), warnings=warnings)
