"""The `[beam]` section: what the antenna is to radiate, and by which method."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from ragen.common.section import DataPath, Section, at_most_one
from ragen.design.polarization import PolarizationName

Method = Literal[
    "pencil", "quadrant", "split", "vortex", "geometric", "superposition", "optimized", "custom", "shaped", "focus"
]
DirectionDeg = tuple[Annotated[float, Field(gt=-90, lt=90)], Annotated[float, Field(ge=-360, le=360)]]
Cosine = Annotated[float, Field(ge=-1000, le=1000)]
Coordinate = Annotated[float, Field(ge=-1e12, le=1e12)]


def _listed(polygons: Any) -> Any:
    """One polygon needs no brackets of its own."""
    with suppress(TypeError, LookupError):
        if not isinstance(polygons[0][0], Sequence | np.ndarray):
            return [polygons]
    return polygons


PolygonsUv = Annotated[tuple[tuple[tuple[Cosine, Cosine], ...], ...], BeforeValidator(_listed)]
PolygonsDeg = Annotated[tuple[tuple[DirectionDeg, ...], ...], BeforeValidator(_listed)]


class _Takes(NamedTuple):
    keys: tuple[str, ...] = ()  # beyond those of every method. Any other is refused, since its author expects it to act
    one_direction: str | None = None  # how to say what it is, where a method has only one
    needs: tuple[str, ...] = ()  # one of these
    advice: str = ""  # where none is given


_FORMULA = ("reference_phase_deg", "turn")
_LIMITS = ("sidelobe_db", "nulls_deg", "null_depth_db")  # tuning keeps these for any method
_COVERAGE = ("coverage_uv", "coverage_deg", "file")
_TAKES = {
    "pencil": _Takes(_FORMULA, ""),
    "quadrant": _Takes(_FORMULA, ", that of the null"),
    "split": _Takes(_FORMULA, ", that of the null"),
    "vortex": _Takes((*_FORMULA, "order"), ", that of the null"),
    "geometric": _Takes(_FORMULA),
    "superposition": _Takes(_FORMULA),
    "optimized": _Takes(("levels_db", *_LIMITS)),
    "custom": _Takes(
        (*_FORMULA, "file", "function"), needs=("file", "function"), advice="a table of x_mm, y_mm and phase_deg"
    ),
    "shaped": _Takes(
        (*_COVERAGE, "profile", "ripple_db", "quiet_uv", "quiet_deg", "quiet_db", *_LIMITS),
        needs=_COVERAGE,
        advice="coverage_uv or coverage_deg, or a file of limits",
    ),
    "focus": _Takes((*_FORMULA, "points_mm", "levels_db"), needs=("points_mm",), advice="points_mm = [[x, y, z], …]"),
}


class Beam(Section):
    method: Method = Field("pencil", description="One of the methods above.")
    directions_deg: tuple[DirectionDeg, ...] = Field(
        ((0.0, 0.0),),
        min_length=1,
        max_length=64,
        description="[theta, phi] of each beam; for quadrant, split and vortex, of the null.",
    )
    polarization: PolarizationName | None = Field(
        None, description="The beam's (left out, the feed's, or the other hand where only sizes vary)."
    )
    levels_db: tuple[Annotated[float, Field(ge=-40, le=40)], ...] | None = Field(
        None, description="For optimized and focus: the relative level of each beam or point; equal if left out."
    )
    order: int = Field(1, ge=-50, le=50, description="Turns of phase round a vortex, anticlockwise if positive.")
    file: DataPath | None = Field(None, description="For custom: a phase map. For shaped: a table of limits.")
    file_phase_unit: Literal["deg", "rad"] | None = Field(None, description="Of the file's phases.")
    file_rows: Literal["+y", "-y", "+x"] | None = Field(
        None, description="The order of a matrix's rows (+y if left out)."
    )
    function: Callable[[Any, Any], Any] | None = Field(
        None, description="For custom, in Python: arrays x_mm, y_mm → reflection phase in degrees."
    )
    coverage_uv: PolygonsUv | None = Field(None, description="For shaped: a polygon to cover, [[u, v], …], or several.")
    coverage_deg: PolygonsDeg | None = Field(None, description="The same by [theta, phi] of the corners.")
    profile: Literal["flat", "cosecant"] = Field("flat", description="How a shaped beam's gain runs over its coverage.")
    ripple_db: float | None = Field(
        None, ge=0.1, le=40, description="For shaped: from lowest to highest, about the profile. 1.5 for a cosecant."
    )
    quiet_uv: PolygonsUv | None = Field(None, description="For shaped: polygons to keep quiet.")
    quiet_deg: PolygonsDeg | None = Field(None, description="The same by [theta, phi] of the corners.")
    quiet_db: float = Field(-20, ge=-80, le=0, description="The level there, against the coverage's lowest gain.")
    points_mm: tuple[tuple[Coordinate, Coordinate, Coordinate], ...] | None = Field(
        None, min_length=1, max_length=16, description="For focus: [x, y, z] of each point."
    )
    sidelobe_db: float | None = Field(
        None,
        ge=-60,
        lt=0,
        description="For optimized, or tuning: the highest side lobe, relative to the strongest beam.",
    )
    nulls_deg: tuple[DirectionDeg, ...] = Field(
        (), max_length=64, description="For optimized, or tuning: [theta, phi] of each direction to keep quiet."
    )
    null_depth_db: float = Field(
        -35,
        ge=-80,
        lt=0,
        description="The level in those directions, relative to the strongest beam.",
    )
    reference_phase_deg: float | None = Field(
        None, ge=-3600, le=3600, description="The constant ψ₀ added to all phases. Left out, the best for the band."
    )
    turn: int | None = Field(
        None,
        ge=0,
        le=20,
        description="Where several sizes give a cell's phase: 0 takes the smallest, 1 the next. Left out, the best.",
    )

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        takes, count = _TAKES[self.method], len(self.points_mm or self.directions_deg)
        for key, field in Beam.model_fields.items():
            methods = [method for method, other in _TAKES.items() if key in other.keys]
            if methods and key not in (*takes.keys, *_LIMITS) and getattr(self, key) != field.default:
                other = f", or use {methods[0]}" if len(methods) == 1 else ""
                raise ValueError(f'beam.{key} has no effect with method = "{self.method}". Remove it{other}.')
        if takes.one_direction is not None and count > 1:
            raise ValueError(
                f'beam.directions_deg has {count} directions, and method = "{self.method}" takes one'
                f"{takes.one_direction}. For several beams use optimized, superposition or geometric."
            )
        if self.levels_db is not None and len(self.levels_db) != count:
            raise ValueError(f"beam.levels_db has {len(self.levels_db)} levels for {count} beams. Give one for each.")
        if self.order == 0:
            raise ValueError('beam.order = 0 is no vortex. Use method = "pencil", or an order such as 1.')
        at_most_one(self, "beam", "file", "function")
        for key in ("file_phase_unit", "file_rows"):
            if self.file is None and getattr(self, key) is not None:
                raise ValueError(f"beam.{key} describes beam.file, which is missing. Add the file, or take it out.")
        if takes.needs and all(getattr(self, key) is None for key in takes.needs):
            raise ValueError(f'beam.{takes.needs[0]} is missing. method = "{self.method}" needs {takes.advice}.')
        return self

    @model_validator(mode="after")
    def _coverage_is_whole(self) -> Self:
        at_most_one(self, "beam", *_COVERAGE)
        at_most_one(self, "beam", "quiet_uv", "quiet_deg")
        given = {key for key in self.model_fields_set if getattr(self, key) != Beam.model_fields[key].default}
        idle = {"directions_deg"} if self.coverage_uv or self.coverage_deg or self.points_mm else set()
        if self.method == "shaped" and self.file is not None:
            idle = {"directions_deg", "profile", "file_phase_unit", "file_rows"}
        idle |= {"quiet_db"} if self.quiet_uv is None and self.quiet_deg is None else set()
        idle |= {"sidelobe_db"} if self.points_mm else set()
        if key := min(given & idle, default=None):
            raise ValueError(f'beam.{key} has no effect with these keys of method = "{self.method}". Remove it.')
        for key in ("coverage_uv", "coverage_deg", "quiet_uv", "quiet_deg"):
            if (polygons := getattr(self, key)) is not None and min(map(len, polygons), default=0) < 3:
                raise ValueError(f"beam.{key} needs three corners or more for each polygon.")
        return self


def idle_limits(beam: Beam) -> Iterator[str]:
    """Those that are given, and that the method's own sizing ignores."""
    for key in _LIMITS:
        if key not in _TAKES[beam.method].keys and getattr(beam, key) != Beam.model_fields[key].default:
            yield key


def refuse_formula_keys(beam: Beam, reason: str) -> None:
    """For a design whose states the optimizer finds, whatever the method."""
    if key := next((key for key in _FORMULA if getattr(beam, key) is not None), None):
        raise ValueError(f"beam.{key} has no effect {reason}, where the optimizer chooses. Remove it.")
