"""A real Basic interpreter, with a recorder in the place of CST."""

import json
import re
import shutil
import subprocess
from pathlib import Path

SYSTEM_PYTHON = "/usr/bin/python3"

RECORDER = """
Function AddToHistory(caption, code) As Boolean
    record = record & "'@ " & caption & vbLf & code
    AddToHistory = True
End Function
Sub ReportError(text)
    failure = text
    Err.Raise 1000
End Sub
Sub ReportWarning(text)
    record = record & "'! " & text & vbLf
End Sub
Sub ReportInformation(text)
End Sub
Function RunMain() As String
    On Error GoTo failed
    Set ParameterSweep = New SweepRecorder
    Prepare
    Main
    If ParameterSweep.Calls <> "" Then record = record & "'@ outside the history" & vbLf & ParameterSweep.Calls
    RunMain = "ok" & record
    Exit Function
failed:
    RunMain = "line " & Erl & ": " & Error & " " & failure
End Function
"""

# Stands for the one object that a macro calls directly. Its calls are recorded as a last block, "outside the history".
SWEEP = """Option VBASupport 1
Option ClassModule
Public Calls As String
Sub Note(method, values)
    Calls = Calls & "ParameterSweep." & method & " " & Chr(34) & Join(values, Chr(34) & ", " & Chr(34)) & Chr(34) & vbLf
End Sub
Sub DeleteAllSequences
    Calls = Calls & "ParameterSweep.DeleteAllSequences" & vbLf
End Sub
Sub SetSimulationType(a)
    Note "SetSimulationType", Array(a)
End Sub
Sub AddSequence(a)
    Note "AddSequence", Array(a)
End Sub
Sub AddParameter_Samples(a, b, c, d, e, f)
    Note "AddParameter_Samples", Array(a, b, c, d, e, f)
End Sub
Sub AddParameter_ArbitraryPoints(a, b, c)
    Note "AddParameter_ArbitraryPoints", Array(a, b, c)
End Sub
"""


class MacroError(Exception):
    pass


def is_installed():
    if not (shutil.which("soffice") and Path(SYSTEM_PYTHON).exists()):
        return False
    return subprocess.run([SYSTEM_PYTHON, "-c", "import uno"], capture_output=True).returncode == 0


class Basic:
    def __init__(self, profile):
        self.command = [SYSTEM_PYTHON, "-I", str(Path(__file__).with_name("office.py")), str(profile)]
        self.office = None

    def run(self, macro, before="", after="Sub Prepare\nEnd Sub\n", classes=None):
        """The history that a macro builds. The other arguments are Basic that stands for more of CST."""
        if self.office is None:
            self.office = subprocess.Popen(self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        # LibreOffice silently corrupts a module whose distinct constants exceed 64 kB.
        assert sum(len(text) + 1 for text in set(re.findall(r'"(?:[^"\n]|"")*"|[\w.]+', macro))) < 64_000
        head = f"Option VBASupport 1\nDim record As String, failure As String, ParameterSweep As Object\n{before}\n"
        modules = {**(classes or {}), "SweepRecorder": SWEEP, "Macro": head + macro + RECORDER + after}
        print(json.dumps(modules), file=self.office.stdin, flush=True)
        if not (answer := self.office.stdout.readline()):
            self.close()
            raise MacroError("it does not compile")  # headless LibreOffice dies on a syntax error
        if not (result := json.loads(answer) or "it does not compile").startswith("ok"):
            raise MacroError(result)
        return result.removeprefix("ok")

    def close(self):
        if self.office is not None:
            self.office.communicate(timeout=90)
            self.office = None
