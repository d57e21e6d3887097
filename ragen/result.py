"""What `ragen.build` returns."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ragen.common.errors import InputError
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals, decibels
from ragen.delivery.output_folder import write_outputs
from ragen.design import Design
from ragen.export.kinds import chosen_kinds
from ragen.radiation.directions import to_uv
from ragen.results.antenna import Antenna, with_overlay
from ragen.results.check import Check
from ragen.results.comparison import all_rows
from ragen.results.overlay.source import compared_of
from ragen.results.summary import element_columns, summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Pattern:
    """The far field by one model."""

    def __init__(self, check: Check) -> None:
        self._check = check

    def field(
        self, theta_deg: ArrayLike, phi_deg: ArrayLike, frequency_ghz: float | None = None
    ) -> tuple[Complexes, Complexes]:
        """The co- and cross-polar far field (Ludwig 3) at one of the analysed frequencies; |E|² is the gain."""
        angles_deg = np.stack(np.broadcast_arrays(theta_deg, phi_deg), axis=-1).astype(float)
        if not (np.isfinite(angles_deg).all() and (np.abs(angles_deg[..., 0]) <= 90).all()):
            raise InputError("theta_deg must lie from -90 to 90, and phi_deg be a number: only the front is analysed.")
        co, cross = self._check.far_field(self._frequency_index(frequency_ghz)).field(to_uv(angles_deg))
        return co, cross

    def gain_dbi(self, theta_deg: ArrayLike, phi_deg: ArrayLike, frequency_ghz: float | None = None) -> Reals:
        """The gain of both polarizations together."""
        co, cross = self.field(theta_deg, phi_deg, frequency_ghz)
        return decibels(np.abs(co) ** 2 + np.abs(cross) ** 2)

    def _frequency_index(self, frequency_ghz: float | None) -> int | None:
        if frequency_ghz is None:
            return None
        frequencies = self._check.light.frequencies_ghz
        if not (matches := np.isclose(frequencies, frequency_ghz, rtol=0, atol=1e-4)).any():
            analysed = ", ".join(f"{round(frequency, 4):.9g}" for frequency in frequencies)
            raise InputError(f"frequency_ghz = {frequency_ghz:g} was not analysed. Choose from {analysed}.")
        return int(matches.argmax())


class Result(Pattern):
    """A sized, laid out and checked antenna. Only `ragen.build` makes one. Its own pattern is by array theory."""

    def __init__(self, antenna: Antenna) -> None:
        super().__init__(antenna.main.check)
        self._antenna = antenna

    @property
    def design(self) -> Design:
        return self._antenna.whole_design

    @property
    def summary(self) -> dict[str, Any]:
        """Every figure, as in summary.json."""
        return summary(self._antenna)

    @property
    def elements(self) -> dict[str, Reals]:
        """The columns of elements.csv."""
        return {name: values.copy() for name, values in element_columns(self._antenna).items()}

    @property
    def full_wave(self) -> Pattern | None:
        """The pattern by full wave, with `field` and `gain_dbi`; None unless the design has `[full_wave]`."""
        return Pattern(whole.check) if (whole := self._antenna.main.full_wave) else None

    def channel(self, name: str) -> "Result":
        """The same antenna as that `[[channel]]` sees it: its pattern, its figures and its pictures."""
        each = {one.main.name: one for one in self._antenna.by_channel() if one.main.name is not None}
        if name not in each:
            raise InputError(f'The design has no channel "{name}". It has {", ".join(each) or "no [[channel]]"}.')
        return Result(each[name])

    def compare(self, file: str | os.PathLike[str], **keys: Any) -> "Result":
        """The same antenna with that far field laid over its own, without solving again. `keys` are of `[compare]`."""
        held = self._antenna.channels
        design = self.design.replace(compare={"file": os.fspath(file), **keys})
        if len(held) < len(design.channels):
            raise InputError(f'Compare the whole result, with channel="{held[0].name}", and then take that channel.')
        return Result(with_overlay(replace(self._antenna, whole_design=design), compared_of(design)))

    def plot(self, name: str = "layout", ax: "Axes | None" = None) -> "Axes":
        """Draw one of the pictures on these matplotlib axes, or on new ones, and return them."""
        from ragen.views.plots.catalog import plot

        return plot(self._antenna, name, ax)

    def write(
        self,
        folder: str | os.PathLike[str],
        *,
        only: str | Iterable[str] | None = None,
        force: bool = False,
        progress: Progress = silent,
    ) -> list[Path]:
        """Write all kinds of output, or only some, in place of the folder's previous build, and list the files.

        They appear whole or not at all. Masks of copper that breaks a design rule raise RuleError, unless forced.
        """
        return write_outputs(self._antenna, chosen_kinds(only), Path(folder), force, progress)

    def __repr__(self) -> str:
        figures = self.summary
        lines = [f"{name:<15} {text}" for name, text in all_rows(figures)]
        return "\n".join([self.design.name, *lines, *figures["failures"], *figures["warnings"]])

    def _repr_html_(self) -> str:
        from ragen.views.report.notebook import result_html

        return result_html(self._antenna)
