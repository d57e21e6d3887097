"""Basic that stands for a solved unit cell: CST's result tree, with the runs of a sweep read from a file."""

import numpy as np

CLASS = "Option VBASupport 1\nOption ClassModule\n"
CLASSES = {
    "Curve": CLASS
    + """
Public Values
Function GetN()
    GetN = (UBound(Values) + 1) \\ 3
End Function
Function GetX(i)
    GetX = Val(Values(3 * i))
End Function
Function GetYRe(i)
    GetYRe = Val(Values(3 * i + 1))
End Function
Function GetYIm(i)
    GetYIm = Val(Values(3 * i + 2))
End Function
""",
    "Tree": CLASS
    + """
Public Runs
Function GetResultIDsFromTreeItem(item)
    ReDim ids(UBound(Runs))
    For i = 0 To UBound(Runs)
        ids(i) = "3D:RunID:" & i
    Next
    GetResultIDsFromTreeItem = ids
End Function
Function GetResultFromTreeItem(item, id) As Object
    parts = Split(Runs(Val(Mid(id, 10))), "|")
    For i = 0 To 3
        If item = "1D Results\\S-Parameters\\SZmax(" & (i \\ 2 + 1) & "),Zmax(" & (i Mod 2 + 1) & ")" Then
            Dim found As New Curve
            found.Values = Split(parts(i + 1), " ")
            Set GetResultFromTreeItem = found
        End If
    Next
End Function
""",
    "Floquet": CLASS
    + """
Public FirstMode
Sub Port(name)
End Sub
Function GetModeNumberByName(number As Long, name) As Boolean
    number = IIf(name = FirstMode, 1, 2)
End Function
""",
}
PROJECT = """
Sub Prepare
    Dim file As Integer, text As String
    file = FreeFile
    Open "{folder}/runs.txt" For Input As #file
    Line Input #file, text
    Close #file
    Set ResultTree = New Tree
    ResultTree.Runs = Split(text, ";")
    Set FloquetPort = New Floquet
    FloquetPort.FirstMode = "{first_mode}(0,0)"
End Sub
Function GetProjectPath(kind)
    GetProjectPath = "{folder}/cell"
End Function
Function GetParameterCombination(id, names, values) As Boolean
    Dim runs, given
    runs = ResultTree.Runs
    given = Split(runs(Val(Mid(id, 10))), "|")
    given = Split(given(0), " ")
    names = Array("phi", "size_mm", "theta")
    values = Array(Val(given(2)), Val(given(0)), Val(given(1)))
    If UBound(given) > 2 Then
        names = Array("phi", "rotation_deg", "size2_mm", "size_mm", "theta")
        values = Array(Val(given(2)), Val(given(4)), Val(given(3)), Val(given(0)), Val(given(1)))
    End If
    GetParameterCombination = True
End Function
"""


def scattering(gamma, theta_deg, phi_deg):
    """[TE, TM] waves of unit power, from the matrix between tangential fields."""
    cosine, phi = np.cos(np.radians(theta_deg)), np.radians(phi_deg)
    fields = np.array([[-np.sin(phi), np.cos(phi)], [np.cos(phi), np.sin(phi)]]).T * np.sqrt([1 / cosine, cosine])
    return np.linalg.inv(fields) @ gamma @ fields


def export(basic, macro, folder, frequencies_ghz, runs, first_mode="TE"):
    """Runs the macro on {(size, θ, φ): Γ[frequency, 2, 2]}, and gives what it reported. Run 0 repeats the last.

    A second size and a rotation may follow φ.
    """
    order, texts = 1 if first_mode == "TE" else -1, []
    for (size, theta, phi, *others), gamma in runs.items():
        curves = scattering(gamma, theta, phi)[:, ::order, ::order].reshape(-1, 4).T
        rows = (np.column_stack([frequencies_ghz, curve.real, curve.imag]).ravel() for curve in curves)
        texts.append(
            "|".join(
                [" ".join(map(str, (size, theta, phi, *others))), *(" ".join(f"{x:.9f}" for x in row) for row in rows)]
            )
        )
    (folder / "runs.txt").write_text(";".join([texts[-1], *texts]) + "\n", encoding="ascii")
    project = PROJECT.format(folder=folder, first_mode=first_mode)
    return basic.run(macro, "Dim ResultTree As Object, FloquetPort As Object", project, CLASSES)
