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
    Prepare
    Main
    RunMain = "ok" & record
    Exit Function
failed:
    RunMain = "line " & Erl & ": " & Error & " " & failure
End Function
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
        head = f"Option VBASupport 1\nDim record As String, failure As String\n{before}\n"
        modules = {**(classes or {}), "Macro": head + macro + RECORDER + after}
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
