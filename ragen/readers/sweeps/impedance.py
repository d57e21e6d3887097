"""S-parameters that were renormalised to some resistance, back to the impedance of the plane wave."""

from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import FREE_SPACE_OHM, Complexes, Reals
from ragen.readers.sweeps.curves import Variable
from ragen.readers.titles import ANGLE_DEG

SAME_OHM = 0.01  # as a share: 377 and 120π are the wave's
NORMAL_DEG = 2.0  # up to here, TE and TM have one impedance


class UnknownImpedance(InputError):
    """The file states a resistance, and leaves open whether its values were renormalised to it."""


def to_wave_impedance(
    path: Path,
    s: Complexes,
    stated_ohm: Reals,
    ports: list[str],
    variables: dict[str, Variable],
    renormalised: bool | None,
) -> Complexes | None:
    """S[point, out, in] for the wave, from a file that states a resistance for each port. None if it is so already."""
    cosine = np.cos(np.radians(theta_deg := _theta_deg(variables)))
    waves_ohm = FREE_SPACE_OHM * np.array([1, 1 / cosine, cosine])  # at the normal; TE; TM
    is_wave = np.isclose(stated_ohm[:, None], waves_ohm, rtol=SAME_OHM).any(axis=1)
    foreign = stated_ohm[~is_wave & (stated_ohm > 1)]  # 0 and 1 stand for no resistance
    if not foreign.size or renormalised is False:
        return None
    if renormalised is None:
        raise UnknownImpedance(
            f"{path}: states a reference of {foreign[0]:g} ohm, and a plane wave has {FREE_SPACE_OHM:.0f} ohm. "
            "Renormalising bends the curve of phase, but some programs state a resistance without doing so. Set "
            "element.table.renormalised = true to convert the values back, or false to take them as they are."
        )
    modes = [port.rpartition(":")[2] if ":" in port else "" for port in ports]
    if len(ports) > 4 or not set(modes) <= ({"1", "2"} if theta_deg > NORMAL_DEG else {"1", "2", ""}):
        raise InputError(
            f"{path}: cannot be converted back from {foreign[0]:g} ohm, since its ports are not known to be the TE and "
            "TM waves alone. Export it without renormalising."
        )
    wave_ohm = waves_ohm[[int(mode or 0) for mode in modes]]
    mismatch = np.where(stated_ohm > 1, (wave_ohm - stated_ohm) / (wave_ohm + stated_ohm), 0)
    scale = 1 / np.sqrt(1 - mismatch**2)
    try:
        converted = (s - np.diag(mismatch)) @ np.linalg.inv(np.eye(len(ports)) - mismatch[:, None] * s)
    except np.linalg.LinAlgError:
        raise InputError(f"{path}: reflects more than it receives. Export it again, without renormalising.") from None
    return scale[:, None] * converted / scale


def _theta_deg(variables: dict[str, Variable]) -> float:
    for variable in variables.values():
        if variable.axis == "theta" and isinstance(variable.values, float):
            theta_deg = abs(variable.values) * ANGLE_DEG.get(variable.unit, 1.0)
            return theta_deg if theta_deg < 90 else 0.0
    return 0.0
