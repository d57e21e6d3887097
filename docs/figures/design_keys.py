"""Rewrite the tables of keys in docs/design-file.md from the code: python -m docs.figures.design_keys"""

import json
import re
from pathlib import Path

from ragen.common.section import Section, choices
from ragen.design.beam import Method
from ragen.design.keys import section_in, sections
from ragen.design.materials import MATERIALS
from ragen.elements import KINDS, Element

PAGE = Path(__file__).parents[1] / "design-file.md"


def key_rows(section: type[Section], skipped: tuple[str, ...] = ()) -> list[str]:
    rows = []
    for name, field in section.model_fields.items():
        if name in skipped or section_in(field.annotation):
            continue
        assert field.description, f"{section.__name__}.{name} has no description"
        shown = field.default not in (None, ()) and name != "name"
        default = "needed" if field.is_required() else f"`{json.dumps(field.default)}`" if shown else ""
        listed = () if field.annotation is Method else choices(field.annotation)  # those have a table of their own
        named = ", ".join(f"`{json.dumps(choice)}`" for choice in listed)
        meaning = f"{field.description.removesuffix('.')}: {named}." if named else field.description
        rows.append(f"| `{field.alias or name}` | {default} | {meaning} |")
    return rows


def key_table(name: str, section: type[Section]) -> list[str]:
    lines = ["| Key | Default | Meaning |", "| --- | --- | --- |", *key_rows(section)]
    if section is Element:
        lines += ["", "| Kind, and its own keys | Default | Meaning |", "| --- | --- | --- |"]
        for kind, element in KINDS.items():
            second = f" The second size is {element.second_size}." if element.second_size else ""
            lines += [
                f"| **`{kind}`** | | {element.__doc__}{second} |",
                *key_rows(element, tuple(Element.model_fields)),
            ]
    if name == "layer":
        lines += ["", "| Material | Dk | tan δ |", "| --- | --- | --- |"]
        lines += [f"| `{key}` | {m.permittivity:g} | {m.loss_tangent:g} |" for key, m in MATERIALS.items()]
    return lines


def with_fresh_tables(page: str) -> str:
    for name, section in sections():
        if section not in KINDS.values():
            start, end = f"<!-- keys of {name or 'the top level'} -->\n", "<!-- end -->"
            table = "\n".join(key_table(name, section))
            page, count = re.subn(
                f"{re.escape(start)}.*?{end}", lambda _, t=f"{start}{table}\n{end}": t, page, flags=re.S
            )
            assert count == 1, f"{PAGE.name} needs one place for {start}"
    return page


if __name__ == "__main__":
    PAGE.write_text(with_fresh_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
