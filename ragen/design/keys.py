"""Every section of the design file, by the name that it has there."""

from collections.abc import Iterator
from typing import Any, get_args

from ragen.common.section import Section
from ragen.design.model import Design
from ragen.elements import KINDS, Element


def sections(name: str = "", section: type[Section] = Design) -> Iterator[tuple[str, type[Section]]]:
    """The top level, named "", and then all that lie under it. Each kind of element counts as an `element`."""
    yield name, section
    for key, field in section.model_fields.items():
        if inner := section_in(field.annotation):
            yield from sections(f"{name}.{field.alias or key}".lstrip("."), inner)
    if section is Element:
        yield from ((name, kind) for kind in KINDS.values())


def section_in(annotation: Any) -> type[Section] | None:
    """The section that a key of this type holds, if it holds one."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)
