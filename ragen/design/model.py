"""A whole design, and the checks that span its sections."""

import math
from typing import Any, Self

import numpy as np
from pydantic import (
    Field,
    PrivateAttr,
    SerializeAsAny,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticCustomError

from ragen.common.section import Section
from ragen.common.units import Reals, wavelength_mm
from ragen.design.aperture import Aperture, lattice_of, typed_period
from ragen.design.beam import Beam, idle_limits, refuse_formula_keys
from ragen.design.channel import ChannelSection, Frequency, channel_keys
from ragen.design.compare import Compare
from ragen.design.cst import Cst
from ragen.design.fabrication import Fabrication, Rim
from ragen.design.feed import USUAL_F_OVER_D, Feed
from ragen.design.full_wave import FullWaveSection
from ragen.design.layer import Layer
from ragen.design.layout import LayoutSection
from ragen.design.openems import OpenEms
from ragen.design.polarization import HANDS, PLANES_DEG, check_conversion, natural, needed_turn_deg
from ragen.design.requirements import Requirements, Tolerances, check_requirements
from ragen.design.size_range import check_size_range, usual_range_mm
from ragen.design.solver import Solver
from ragen.elements import KINDS, Element, HexRings, kind_of
from ragen.elements.base import aligned, copper_layers, has_second_size, lie_deg

FORMAT = 1
MOST_FOILS = 3
FAR_MM = 1e9
NEAREST_FOCUS = 2  # wavelengths: nearer, a cell is no point source
BAND_STEP = 0.028  # of the design frequency: 0.25 GHz at 9 GHz
MOST_BAND_STEPS = 24

OF_A_CHANNEL = ("frequency_ghz", "band_ghz", "band_points", "feed", "beam", "requirements")


class Design(Section):
    """A validated design file. It is frozen; `replace` gives a changed copy."""

    format: int = Field(FORMAT, ge=1, le=FORMAT, description="Version of the file's format.")
    name: str = Field("reflectarray", min_length=1, max_length=200, description="For labels; the file's if left out.")
    frequency_ghz: Frequency = Field(description="The design frequency.")
    band_ghz: tuple[Frequency, Frequency] | None = Field(
        None, description="Where it must work. Left out, only frequency_ghz counts."
    )
    band_points: int | None = Field(
        None, ge=3, le=201, description="Frequencies analysed over the band; about one every 3 % if left out."
    )
    aperture: Aperture
    layers: tuple[Layer, ...] = Field(alias="layer", min_length=1, max_length=20)
    element: SerializeAsAny[Element] = Field(default_factory=HexRings)
    feed: Feed = Field(default_factory=Feed)
    beam: Beam = Field(default_factory=Beam)
    channels: tuple[ChannelSection, ...] = Field((), alias="channel", max_length=8)
    layout: LayoutSection | None = None
    rim: Rim = Field(default_factory=Rim)
    fabrication: Fabrication = Field(default_factory=Fabrication)
    solver: Solver = Field(default_factory=Solver)
    full_wave: FullWaveSection | None = None
    cst: Cst = Field(default_factory=Cst)
    openems: OpenEms = Field(default_factory=OpenEms)
    compare: Compare = Field(default_factory=Compare)
    requirements: Requirements = Field(default_factory=Requirements)
    tolerances: Tolerances | None = None

    _origin: str = PrivateAttr("design")  # what errors call it
    _text: str | None = PrivateAttr(None)  # the file as its author typed it
    _channel: str | None = PrivateAttr(None)  # whose view of the design this is
    _views: tuple[dict[str, Any], ...] = PrivateAttr(())  # for each channel, the fields that it has for itself

    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, keys: Any) -> Any:
        # Comes first, since a newer file's unknown keys are not the user's mistakes.
        if isinstance(keys, dict) and isinstance(keys.get("format"), int) and keys["format"] > FORMAT:
            raise ValueError(
                f"format = {keys['format']!r} is not known to this version of ragen, which reads format = {FORMAT}. "
                "Upgrade ragen if a newer one wrote the file."
            )
        if isinstance(keys, dict) and "frequency_ghz" not in keys and isinstance(keys.get("channel"), list):
            own = [each.get("frequency_ghz") if isinstance(each, dict) else None for each in keys["channel"]]
            return keys | {"frequency_ghz": own[0]} if own and None not in own else keys
        return keys

    @field_validator("element", mode="before")
    @classmethod
    def _element_of_its_kind(cls, keys: Any, info: ValidationInfo) -> Any:
        if not isinstance(keys, dict):
            return keys
        if (element := KINDS.get(kind_of(keys))) is None:
            raise ValueError(f'element.kind = "{keys["kind"]}" is not known. Choose from {", ".join(KINDS)}.')
        return element.model_validate(keys, context=info.context)

    @model_validator(mode="after")
    def _channels_are_designs(self, info: ValidationInfo) -> Self:
        """Each is checked as a design of its own. What they share is checked as the first one sees it."""
        if not self.channels:
            return self
        shared, views = self.model_dump(by_alias=True, exclude_unset=True, exclude_none=True, exclude={"channels"}), []
        for number, channel in enumerate(self.channels, 1):
            if channel.name in [other.name for other in self.channels[: number - 1]]:
                raise ValueError(f'Two channels have name = "{channel.name}". Give each its own.')
            try:
                views.append(Design.model_validate(channel_keys(shared, channel), context=info.context))
            except ValidationError as error:
                raise PydanticCustomError("channel", "in a channel", {"name": channel.name, "error": error}) from None
        self._views = tuple({name: getattr(view, name) for name in OF_A_CHANNEL} for view in views)
        if self.layout is None:
            _check_shared([channel.name for channel in self.channels], views)
        self.__dict__["element"] = views[0].element
        return self

    @model_validator(mode="after")
    def _element_serves_the_polarization(self) -> Self:
        if self.channels:
            return self
        feed, element = self.feed.polarization, self.element
        beam = self.beam.polarization or natural(feed, element)
        check_conversion(feed, beam, element)
        check_requirements(self.requirements, self.feed, self.beam, beam in HANDS)
        if turn_deg := needed_turn_deg(feed, beam, element):
            element = element.model_copy(update={"rotation_deg": turn_deg})
            element.model_fields_set.discard("rotation_deg")  # so that a changed copy decides anew
        self.__dict__["element"] = aligned(element, PLANES_DEG.get(feed, 0))
        return self

    @model_validator(mode="after")
    def _band_holds_the_frequency(self) -> Self:
        if self.band_ghz is not None:
            low, high = self.band_ghz
            if not low <= self.frequency_ghz <= high or low == high:
                raise ValueError(
                    f"band_ghz = [{low:g}, {high:g}] must rise, and hold frequency_ghz = {self.frequency_ghz:g}."
                )
            if high > 10 * low:
                raise ValueError(f"band_ghz = [{low:g}, {high:g}] spans more than a decade. Both ends are in GHz.")
        elif not self.channels and (self.band_points or self.requirements.min_bandwidth_percent):
            key = "band_points" if self.band_points else "requirements.min_bandwidth_percent"
            raise ValueError(f"{key} needs a band to analyse. Add band_ghz = [lowest, highest].")
        return self

    @model_validator(mode="after")
    def _lengths_suit_the_wavelength(self) -> Self:
        """Most slips of unit show as a length that is absurd in wavelengths."""
        wavelength, steps_mm = wavelength_mm(self.frequency_ghz), lattice_of(self.aperture).steps_mm
        at = f"wavelengths at frequency_ghz = {self.frequency_ghz:g}"
        if period_mm := next((step for step in steps_mm if not 0.02 <= step / wavelength <= 2), None):
            raise ValueError(
                f"aperture.period_mm = {typed_period(self.aperture)} is {period_mm / wavelength:.3g} {at}. "
                f"A cell is about half a wavelength, here {wavelength / 2:.3g} mm; check both units."
            )
        for number, layer in enumerate(self.layers, 1):
            if layer.thickness_mm > 2 * wavelength:
                raise ValueError(
                    f"layer[{number}].thickness_mm = {layer.thickness_mm:g} is {layer.thickness_mm / wavelength:.3g} "
                    f"{at}. The limit is 2; give it in millimetres."
                )
        if (height_mm := self.feed_position_mm[2]) < wavelength / 2:
            raise ValueError(
                f"The feed stands {height_mm:.3g} mm above the board, which is {height_mm / wavelength:.2g} {at}. "
                "Raise feed.f_over_d or feed.position_mm (in millimetres) to half a wavelength at least."
            )
        return self

    @model_validator(mode="after")
    def _points_lie_ahead(self) -> Self:
        least_mm = NEAREST_FOCUS * wavelength_mm(self.frequencies_ghz[0])
        if (lowest_mm := min((z for _, _, z in self.beam.points_mm or ()), default=least_mm)) < least_mm:
            raise ValueError(
                f"beam.points_mm has z = {lowest_mm:g}. A focus must lie {NEAREST_FOCUS} wavelengths or more above the "
                f"board, here {least_mm:.3g} mm."
            )
        return self

    @model_validator(mode="after")
    def _element_fits(self) -> Self:
        if self.element.size_range_mm is not None or self.element.table is None:
            check_size_range(self.element, self.size_range_mm, self.aperture, self.fabrication.min_gap_mm)
        layers = copper_layers(self.element)
        if len(layers) > MOST_FOILS:
            raise ValueError(f"The element has copper on {len(layers)} layers, and {MOST_FOILS} are supported.")
        if layers[-1] > len(self.layers):
            raise ValueError(
                f"The element has copper on layer {layers[-1]}, and the stack has {len(self.layers)}. Add a [[layer]]."
            )
        return self

    @model_validator(mode="after")
    def _limits_have_an_optimizer(self) -> Self:
        if (self.full_wave is None or not self.full_wave.tune) and (key := next(idle_limits(self.beam), None)):
            raise ValueError(
                f'beam.{key} has no effect with method = "{self.beam.method}". Remove it, or use optimized, or '
                "full_wave.tune = true."
            )
        return self

    @model_validator(mode="after")
    def _formula_keys_have_a_formula(self) -> Self:
        element, reason = self.element, ""
        if element.vary == "both" or (element.vary == "size" and has_second_size(element)):
            reason = 'with vary = "both"' if element.vary == "both" else "with two sizes"
        elif len(self.beam.points_mm or ()) > 1:
            reason = "with several points"
        if reason and self.layout is None:
            refuse_formula_keys(self.beam, reason)
        return self

    @model_validator(mode="after")
    def _tolerances_have_the_solver(self) -> Self:
        if self.tolerances is not None and self.element.table is not None:
            raise ValueError(
                "[tolerances] needs the solver, since a sweep in [element.table] holds one stack and one etch. "
                "Remove one of the two."
            )
        return self

    @model_validator(mode="after")
    def _sheets_can_be_sized(self) -> Self:
        element = self.element
        if not (self.cst.sheets and element.copper_um):
            return self
        if element.table is not None:
            raise ValueError(
                "cst.sheets needs the solver, since a sweep in [element.table] holds one thickness of copper. "
                "Remove cst.sheets; or, if the sweep is of sheets, set element.copper_um = 0."
            )
        if element.vary == "rotation" and has_second_size(element):
            raise ValueError(
                'cst.sheets is not supported with element.vary = "rotation" and two sizes. Remove cst.sheets, or '
                "design for sheets with element.copper_um = 0."
            )
        return self

    @property
    def size_range_mm(self) -> tuple[float, float]:
        """The range as given, or the element's usual one. A user's table brings its own where none is given."""
        gap_mm = max(self.fabrication.min_gap_mm, self.fabrication.min_track_mm)
        return self.element.size_range_mm or usual_range_mm(self.element, lattice_of(self.aperture), gap_mm)

    @property
    def feed_position_mm(self) -> tuple[float, float, float]:
        if self.feed.is_plane_wave:  # a far point on its way
            theta, phi = np.radians(self.feed.direction_deg or (0, 0))
            way = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]).round(15)
            x, y, z = (FAR_MM * way).tolist()
            return x, y, z
        height_mm = (self.feed.f_over_d or USUAL_F_OVER_D) * max(self.aperture.extent_mm)
        return self.feed.position_mm or (0.0, 0.0, height_mm)

    @property
    def frequencies_ghz(self) -> Reals:
        """The frequencies that are analysed: the design frequency, and even steps from it to the band's ends."""
        centre = self.frequency_ghz
        if self.band_ghz is None:
            return np.array([centre])
        low, high = self.band_ghz
        usual_steps = min(max(math.ceil((high - low) / (BAND_STEP * centre)), 4), MOST_BAND_STEPS)
        steps = self.band_points - 1 if self.band_points else usual_steps
        below = int(np.clip(round(steps * (centre - low) / (high - low)), low < centre, steps - (centre < high)))
        lower, upper = np.linspace(low, centre, below + 1), np.linspace(centre, high, steps - below + 1)
        return np.concatenate([lower[:-1], upper])

    def replace(self, **changes: Any) -> "Design":
        """A validated copy with other keys, as in `replace(feed={"q": 7})`. None takes a key out."""
        from ragen.design.loading import changed  # loading builds on this class

        return changed(self, changes)

    def to_toml(self) -> str:
        """The design file: as it was typed, or written anew if the design was changed in Python."""
        from ragen.design.loading import as_toml

        return self._text or as_toml(self)

    def _repr_html_(self) -> str:
        from ragen.design.notebook import design_html  # it builds on this class

        return design_html(self)


def _check_shared(names: list[str], views: list[Design]) -> None:
    """Each channel alone would lay the element its own way, and the board has only one."""
    first = views[0].element
    for name, view in zip(names, views, strict=True):
        pair = f'Channels "{names[0]}" and "{name}"'
        if view.element.rotation_deg != first.rotation_deg:
            raise ValueError(
                f"{pair} need different elements: only one of them changes its polarization, for which two sizes must "
                "be turned by 45°. Change one's polarization, or choose with element.rotation_deg."
            )
        if lie_deg(view.element) != lie_deg(first):
            raise ValueError(
                f'{pair} differ in polarization, and kind = "{first.kind}" lies along only one, so it cannot steer the '
                'other. Use kind = "cross" with size2_range_mm, or "rectangle-patch".'
            )
        if len(views) > 1:
            refuse_formula_keys(view.beam, "with several channels")
