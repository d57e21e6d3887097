"""What all sections of the design file share."""

from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationInfo, model_validator
from pydantic_core import PydanticCustomError


class Section(BaseModel):
    """A frozen table of keys. Its validators raise ValueError with a message that names the keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _read_as_typed(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        known = {field.alias or name: field.annotation for name, field in cls.model_fields.items()}
        for key, value in keys.items():
            if key not in known:
                raise PydanticCustomError("unknown_key", "unknown key", {"key": key, "known": list(known)})
            # Python would take `true` for the number 1.
            if _holds_flag(value) and bool not in (known[key], *get_args(known[key])):
                raise PydanticCustomError("flag", "not a switch", {"key": key})
        return {key: _spelling(value, known[key]) for key, value in keys.items()}


def at_most_one(section: Section, name: str, *keys: str) -> None:
    """Refuse two ways of giving one value, rather than let one of them win silently."""
    given = [f"{name}.{key}" for key in keys if getattr(section, key) is not None]
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)} say the same thing in different ways. Keep one of them.")


def choices(annotation: Any) -> list[Any]:
    """The values that a key of this type lists by name."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in choices(part)]


def _spelling(value: Any, annotation: Any) -> Any:
    """A named choice in its own spelling, whatever the letter case and blanks round it."""
    if not isinstance(value, str):
        return value
    names = [choice for choice in choices(annotation) if isinstance(choice, str)]
    matches = [name for name in names if name.casefold() == value.strip().casefold()]
    return matches[0] if len(matches) == 1 else value


def _holds_flag(value: Any) -> bool:
    return any(map(_holds_flag, value)) if isinstance(value, list | tuple) else isinstance(value, bool)


def beside_design(path: Path | str, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder", Path())
    return (folder / str(path).strip()).absolute()


DataPath = Annotated[Path, AfterValidator(beside_design)]  # typed relative to the design file
