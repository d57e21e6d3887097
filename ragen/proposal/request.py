"""What `ragen init` is asked for, and the slips in it. Errors name its options."""

import math
from dataclasses import dataclass

from ragen.common.errors import InputError
from ragen.common.units import rounded, wavelength_mm
from ragen.elements import KINDS
from ragen.proposal.recipes import RECIPES

FREQUENCIES_GHZ = 0.4, 170.0
WAVELENGTHS_ACROSS = 3.5, 150.0  # a smaller board gains little on its own horn, and a larger one is slow to check
GAINS_DBI = 19.0, 52.0  # what those diameters give
WIDEST_BAND = 1.5  # highest over lowest, as for a waveguide
USUAL_WAVELENGTHS = 5.0, 15.0
USUAL_DIAMETER_MM = 400.0  # fits a panel of laminate
USUAL_EFFICIENCY = 0.7


@dataclass(frozen=True)
class Request:
    frequency_ghz: float
    gain_dbi: float | None = None
    diameter_mm: float | None = None
    band_ghz: tuple[float, float] | None = None
    kind: str | None = None  # of element

    def __post_init__(self) -> None:
        self._check_frequency()
        self._check_band()
        self._check_size()
        self._check_kind()

    @property
    def wavelength_mm(self) -> float:
        return wavelength_mm(self.frequency_ghz)

    @property
    def top_ghz(self) -> float:
        return self.band_ghz[1] if self.band_ghz else self.frequency_ghz

    @property
    def first_diameter_mm(self) -> float:
        """As asked; or a guess for the gain; or else a handy size."""
        if self.diameter_mm is not None:
            return self.diameter_mm
        if self.gain_dbi is not None:
            return rounded(self.wavelength_mm / math.pi * math.sqrt(10 ** (self.gain_dbi / 10) / USUAL_EFFICIENCY))
        least_mm, most_mm = (count * self.wavelength_mm for count in USUAL_WAVELENGTHS)
        return rounded(min(max(USUAL_DIAMETER_MM, least_mm), most_mm), 2)

    def _check_frequency(self) -> None:
        given, (low, high) = self.frequency_ghz, FREQUENCIES_GHZ
        if low <= given <= high:
            return
        remedy = "Give it in GHz."
        for unit, per_ghz in {"MHz": 1e3, "Hz": 1e9}.items():
            if low <= given / per_ghz <= high:
                remedy = f"If that is in {unit}, give --frequency {given / per_ghz:g}."
        raise InputError(f"--frequency {given:g} is outside {low:g} to {high:g} GHz, where init can design. {remedy}")

    def _check_band(self) -> None:
        if self.band_ghz is None:
            return
        low, high = self.band_ghz
        if not 0 < low <= self.frequency_ghz <= high or low == high:
            raise InputError(
                f"--band {low:g},{high:g} must rise, and hold --frequency {self.frequency_ghz:g}. All are in GHz."
            )
        if high > WIDEST_BAND * low:
            raise InputError(
                f"--band {low:g},{high:g} is wider than one horn can serve. Keep its top within {WIDEST_BAND:g} times "
                "its foot."
            )

    def _check_size(self) -> None:
        if self.gain_dbi is not None and self.diameter_mm is not None:
            raise InputError("--gain and --diameter both give the size. Keep one of them.")
        if self.gain_dbi is not None and not GAINS_DBI[0] <= self.gain_dbi <= GAINS_DBI[1]:
            reason = (
                "For less, a horn alone is the better antenna."
                if self.gain_dbi < GAINS_DBI[0]
                else "Give it in dBi; for more, enlarge the aperture and the feed's distance in the file."
            )
            raise InputError(f"--gain {self.gain_dbi:g} is outside {GAINS_DBI[0]:g} to {GAINS_DBI[1]:g} dBi. {reason}")
        least_mm, most_mm = (rounded(count * self.wavelength_mm) for count in WAVELENGTHS_ACROSS)
        if self.diameter_mm is not None and not least_mm <= self.diameter_mm <= most_mm:
            raise InputError(
                f"--diameter {self.diameter_mm:g} is {self.diameter_mm / self.wavelength_mm:.3g} wavelengths at "
                f"{self.frequency_ghz:g} GHz. Give {least_mm:g} to {most_mm:g}, in millimetres."
            )

    def _check_kind(self) -> None:
        if self.kind is not None and self.kind not in RECIPES:
            fault = "is not one that init can search" if self.kind in KINDS else "is not known"
            raise InputError(f"--element {self.kind} {fault}. Choose from {', '.join(RECIPES)}.")
