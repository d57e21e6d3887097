"""Which variables of a sweep are the numbers of a cell's state. Only a lone size is ever guessed."""

from dataclasses import replace
from pathlib import Path

from ragen.common.errors import InputError
from ragen.readers.rows import listing
from ragen.readers.sweeps.curves import Choices, Variable, squeeze
from ragen.readers.sweeps.family import as_value, choose_size, described, find_variable, varying
from ragen.readers.titles import ANGLE_DEG, FREQUENCY_GHZ, LENGTH_MM

OWN_TITLES = {"size": "size_mm", "size2": "size2_mm", "rotation": "rotation_deg"}

Needs = dict[str, str]  # the keys of the numbers that a design's cell has, and what each means


def choose_state(path: Path, variables: dict[str, Variable], choices: Choices, needs: Needs) -> dict[str, str]:
    """The variable of each number that the file has, by its key."""
    chosen_apart = {squeeze(key) for key in choices.where or ()}
    state, titled = {}, {variable.title: name for name, variable in variables.items()}
    for key, title in OWN_TITLES.items():
        if (choice := getattr(choices, key)) is not None:
            state[key] = find_variable(path, variables, choice, key)
        elif title in titled and (key in needs or not chosen_apart & {key, title}):
            state[key] = titled[title]
    if missing := [key for key in needs if key != "size" and key not in state]:
        raise _not_named(path, variables, needs, missing[0])
    if state.keys() <= {"size"}:
        return {"size": choose_size(path, variables, choices)}
    if "size" not in state:
        others = {name: variable for name, variable in variables.items() if name not in state.values()}
        if not varying(others):
            raise InputError(
                f"{path}: nothing changes in it but {' and '.join(state.values())}. Name the parameter that holds the "
                "size with element.table.size, even if it is fixed; or add a column size_mm."
            )
        state = {"size": choose_size(path, others, replace(choices, size=None)), **state}
    _check(path, variables, state)
    return state


def _check(path: Path, variables: dict[str, Variable], state: dict[str, str]) -> None:
    for key, name in state.items():
        if twice := [other for other in state if other != key and state[other] == name]:
            raise InputError(
                f"{path}: element.table.{key} and element.table.{twice[0]} both mean {name}. Each needs its own."
            )
        if variables[name].unit in (*FREQUENCY_GHZ, *(LENGTH_MM if key == "rotation" else ANGLE_DEG)):
            raise InputError(
                f"{path}: element.table.{key} means {described(name, variables[name])}, which is no "
                f"{'angle' if key == 'rotation' else 'length'}. Name another."
            )


def _not_named(path: Path, variables: dict[str, Variable], needs: Needs, key: str) -> InputError:
    changing = list(varying(variables))
    wanted = "; ".join(f"element.table.{each} is {meaning}" for each, meaning in needs.items())
    found = listing([described(name, variables[name]) for name in changing]) or "nothing"
    example = f", as in {key} = {as_value(changing[-1])}" if len(changing) >= len(needs) else ""
    what = "a rotation" if key == "rotation" else "a second size"
    return InputError(
        f"{path}: this element has {what}, so its sweep needs one too. The file varies {found}. "
        f"Name the parameters{example}: {wanted}."
    )
