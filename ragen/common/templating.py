"""The macros, the report and the starter design are text in `templates/`."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]

# A wheel carries the folder inside the package; a checkout has it at the top.
TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"
