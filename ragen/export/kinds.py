"""The kinds of output that `--only` names."""

from collections.abc import Iterable

from ragen.common.errors import InputError

MASK_KINDS = ("dxf", "gds", "gerber", "mask")  # what a board can be made from
KINDS = (*MASK_KINDS, "cst", "hfss", "pattern", "preview", "report", "openems")
ON_REQUEST = ("openems",)  # of use for small antennas only, and large for the others


def chosen_kinds(only: str | Iterable[str] | None) -> list[str]:
    if only is None:
        return [kind for kind in KINDS if kind not in ON_REQUEST]
    names = {name.strip().lower() for name in (only.split(",") if isinstance(only, str) else only)} - {""}
    if unknown := sorted(names - set(KINDS)):
        raise InputError(f'"{unknown[0]}" is not a kind of output. Choose from {", ".join(KINDS)}.')
    return [kind for kind in KINDS if kind in names]
