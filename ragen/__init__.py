"""Reflectarray antennas, from a short design file to masks, CST models and a check of the pattern.

    design = ragen.load("design.toml")
    result = ragen.build(design)
    result.write("output")

The names in `__all__` are the whole public interface. The modules under this one are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ragen.common.errors import InputError, OutputError, RagenError, RuleError
from ragen.common.version import VERSION as __version__

if TYPE_CHECKING:
    from ragen.design import Design, load
    from ragen.pipeline import build, reflection
    from ragen.result import Result

__all__ = [
    "Design",
    "InputError",
    "OutputError",
    "RagenError",
    "Result",
    "RuleError",
    "__version__",
    "build",
    "load",
    "reflection",
]

# Imported on first use, so that `ragen --help` waits for no numerical library.
_HOMES = {"Design": "design", "load": "design", "build": "pipeline", "reflection": "pipeline", "Result": "result"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ragen' has no attribute {name!r}")
    return getattr(import_module(f"ragen.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
