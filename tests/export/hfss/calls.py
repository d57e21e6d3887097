"""A script's calls, each checked against the table of those that HFSS is known to take."""

import json
import os
import re
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
API = json.loads((HERE / "api.json").read_text(encoding="ascii"))["calls"]
ENVIRONMENT = os.environ | {"PYENV_VERSION": "2.7"}


@cache
def python_2():
    for program in ("python2.7", "python2", "ipy", "jython"):
        with suppress(OSError, subprocess.CalledProcessError):
            subprocess.run([program, "-c", "print 1"], env=ENVIRONMENT, capture_output=True, check=True)
            return program
    return None


def run(path, python=sys.executable, folder=None, designs=None):
    """Each call's name and arguments. With a folder, a project is open that has those designs."""
    given = {"script": path.read_text(encoding="ascii"), "folder": folder and str(folder), "designs": designs or {}}
    command = [python, "-S", HERE / "recorder.py"]
    done = subprocess.run(command, input=json.dumps(given), env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [(name, checked(owner, name, arguments)) for owner, name, arguments in json.loads(done.stdout)]


def checked(owner, name, arguments):
    entry = API[f"{name}:{arguments[0]}" if name == "InsertSetup" else name]
    assert (owner, len(arguments)) == (entry["object"], len(entry["arguments"])), name
    parsed = []
    for index, (role, argument) in enumerate(zip(entry["arguments"], arguments, strict=True)):
        assert argument in entry.get("values", {}).get(str(index), [argument]), (name, argument)
        if role == "array":
            argument = _array(entry, argument, "")
        elif role == "list of arrays":
            argument = [_keys(entry, f"<{role}>", each) for each in argument]
        elif f"<{role}>" in entry["arrays"]:
            argument = _keys(entry, f"<{role}>", argument)
        parsed.append(argument)
    return parsed


def _array(entry, array, above):
    """As a dictionary, with its name under "NAME" and the arrays within it under "arrays"."""
    head, name = array[0].split(":", 1)
    paths = [above + each for each in (name, re.sub(r"\d+$", "<n>", name), "*") if above + each in entry["arrays"]]
    assert head == "NAME" and paths, array[0]
    return _keys(entry, paths[0], array[1:]) | {"NAME": name}


def _keys(entry, path, items):
    found, items, known = {"arrays": []}, iter(items), entry["arrays"][path]
    for item in items:
        if isinstance(item, list):
            found["arrays"].append(inner := _array(entry, item, path + "/"))
            found.setdefault(inner["NAME"], inner)
        elif item != "LocalVariables":
            key, value = item.removesuffix(":="), next(items)
            assert item.endswith(":=") and key not in found and (key in known or "<any variable>" in known), item
            assert value in entry.get("values", {}).get(key, [value]), (key, value)
            found[key] = value
    return found
