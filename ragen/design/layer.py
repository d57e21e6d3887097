"""A `[[layer]]` of the stack."""

import difflib
import re
from typing import Self

from pydantic import Field, field_validator, model_validator

from ragen.common.section import Section
from ragen.design.materials import MATERIALS


class Layer(Section):
    material: str | None = Field(None, description="By name, in place of permittivity.")
    given_permittivity: float | None = Field(
        None, alias="permittivity", ge=1, le=200, description="Relative permittivity (design Dk)."
    )
    given_loss_tangent: float | None = Field(
        None, alias="loss_tangent", ge=0, le=1, description="Loss tangent, with permittivity; 0 if left out."
    )
    thickness_mm: float = Field(ge=0.001, le=1000, description="Thickness.")

    @field_validator("material")
    @classmethod
    def _known_material(cls, typed: str | None) -> str | None:
        if typed is None:
            return None
        names = {_letters(name): name for name in MATERIALS}
        if _letters(typed) in names:
            return names[_letters(typed)]
        nearest = difflib.get_close_matches(_letters(typed), names, n=1)
        raise ValueError(
            "is not a material that ragen knows. "
            + (f'Did you mean "{names[nearest[0]]}"? ' if nearest else "")
            + f"Choose from {', '.join(MATERIALS)}; or give permittivity and loss_tangent."
        )

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        numbers = self.given_permittivity is not None or self.given_loss_tangent is not None
        if self.material is not None and numbers:
            raise ValueError("has a material, and permittivity or loss_tangent too. Keep the name or the numbers.")
        if self.material is None and self.given_permittivity is None:
            raise ValueError('needs a material, such as "RO4003C" or "air", or a permittivity.')
        return self

    @property
    def permittivity(self) -> float:
        return MATERIALS[self.material].permittivity if self.material else self.given_permittivity or 1.0

    @property
    def loss_tangent(self) -> float:
        return MATERIALS[self.material].loss_tangent if self.material else self.given_loss_tangent or 0.0

    @property
    def is_spacer(self) -> bool:
        """Air or foam, as against a laminate that a board house supplies."""
        return self.permittivity < 1.3

    @property
    def label(self) -> str:
        return self.material or f"Dk {self.permittivity:g}"


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
