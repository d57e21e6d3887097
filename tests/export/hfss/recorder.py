"""Runs a script with a recorder in HFSS's place, under Python 2.7 or 3, and prints every call as JSON.

Standard input holds the script, and the project that is open: its folder, and each design's solved runs.
"""

import json
import sys
import types

GIVEN = json.load(sys.stdin)
CALLS = []
OBJECTS = {
    "NewProject": "oProject",
    "GetDefinitionManager": "oDefinitionManager",
    "SetActiveDesign": "oDesign",
    "SetActiveEditor": "oEditor",
}


def solved(design):
    runs = GIVEN["designs"][design]
    if not runs:
        raise RuntimeError("no data")
    return [Recorder("solution data", run) for run in runs]


class Recorder:
    def __init__(self, kind, own=None):
        self.kind, self.own = kind, own

    def __bool__(self):
        return True

    __nonzero__ = __bool__

    def __getattr__(self, name):
        def call(*arguments):
            CALLS.append([self.kind, name, arguments])
            answers = {
                "GetActiveProject": lambda: Recorder("oProject") if GIVEN["folder"] else None,
                "GetTopDesignList": lambda: [str(design) for design in GIVEN["designs"]],
                "GetPath": lambda: str(GIVEN["folder"]),
                "GetName": lambda: "Project1",
                "GetModule": lambda module: Recorder(module, self.own),
                "GetFaceByPosition": lambda _: len(CALLS) - 1,
                "GetSolutionDataPerVariation": lambda *_: solved(self.own),
                "GetDesignVariableValue": lambda variable, _: self.own["variables"][variable],
                "GetSweepValues": lambda _, in_si: [ghz * (1e9 if in_si else 1) for ghz in self.own["ghz"]],
                "GetRealDataValues": lambda trace, _: self.own[trace][0],
                "GetImagDataValues": lambda trace, _: self.own[trace][1],
            }
            if name in answers:
                return answers[name](*arguments)
            return Recorder(OBJECTS[name], *arguments) if name in OBJECTS else None

        return call


sys.modules["ScriptEnv"] = types.ModuleType("ScriptEnv")
sys.modules["ScriptEnv"].Initialize = Recorder("ScriptEnv").Initialize
exec(compile(GIVEN["script"].encode("ascii"), "script", "exec"), {"oDesktop": Recorder("oDesktop")})
json.dump(CALLS, sys.stdout)
