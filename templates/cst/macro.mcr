'#Language "WWB-COM"
' {{ title }}, written by ragen for the design {{ name }}
' Run it once, in an empty 3D high-frequency project. It builds the model and does not start the solver.
{% for note in notes %}
' {{ note }}
{% endfor %}
{% for file in files %}
' It needs {{ file }}: save the project beside that file first, or give the file's path when asked.
{% endfor %}
Option Explicit

Dim rgText As String, rgFirst As String, rgLast As String
{% if routines and "rgTurn" in variables %}
Dim rgCos As Double, rgSin As Double
{% endif %}
{% for variable in files.values() %}
Dim {{ variable }} As String
{% endfor %}

Sub Main
{% for file, variable in files.items() %}
    {{ variable }} = rgFind("{{ file }}")
{% endfor %}
{% for block in blocks %}
    rgBlock{{ loop.index }}
{% endfor %}
{% if sweep %}
    rgSweep
{% endif %}
{% for task in tasks %}
    ReportWarning "{{ task }}"
{% endfor %}
End Sub
{% if sweep %}

' Kept out of the history, where each rebuild would undo your changes to it.
Sub rgSweep
    On Error GoTo rgRefused
    {{ sweep | trim | indent(4) }}
    Exit Sub
rgRefused:
    ReportWarning "The cell is built, but its sweep is not defined. Define it under Par. Sweep."
End Sub
{% endif %}
{% for block in blocks %}

Sub rgBlock{{ loop.index }}
    {{ block.code.statements | join("\n    ") }}
    rgCommit "{{ block.caption }}"
End Sub
{% endfor %}
{% for routine, code in routines.items() %}

Sub {{ routine }}(ByVal rgName As String, ByVal rgX As Double, ByVal rgY As Double, ByVal {{ variables | join(" As Double, ByVal ") }} As Double)
    {{ code.statements | join("\n    ") }}
End Sub
{% endfor %}

Sub rgAdd(ByVal rgLine As String)
    rgText = rgText & rgLine & vbLf
End Sub

Sub rgCommit(ByVal rgCaption As String)
    If AddToHistory(rgCaption, rgText) = False Then ReportError "CST refused the step: " & rgCaption
    rgText = ""
End Sub

' A prism is rgPrism, then its vertices, then rgCreate.
Sub rgPrism(ByVal rgComponent As String, ByVal rgName As String, ByVal rgMaterial As String, ByVal rgZ As String, ByVal rgHeight As String)
    rgAdd "With Extrude"
    rgAdd ".Reset"
    rgAdd ".Name """ & rgName & """"
    rgAdd ".Component """ & rgComponent & """"
    rgAdd ".Material """ & rgMaterial & """"
    rgAdd ".Mode ""Pointlist"""
    rgAdd ".Height """ & rgHeight & """"
    rgAdd ".Twist ""0.0"""
    rgAdd ".Taper ""0.0"""
    rgAdd ".Origin ""0.0"", ""0.0"", """ & rgZ & """"
    rgAdd ".Uvector ""1.0"", ""0.0"", ""0.0"""
    rgAdd ".Vvector ""0.0"", ""1.0"", ""0.0"""
    rgFirst = ""
End Sub

' Vertices as text: "x y x y ...".
Sub rgPoints(ByVal rgList As String)
    Dim rgParts() As String, rgI As Long
    rgParts = Split(rgList, " ")
    For rgI = 0 To UBound(rgParts) Step 2
        rgPoint """" & rgParts(rgI) & """, """ & rgParts(rgI + 1) & """"
    Next
End Sub

' Extrusion fails on a repeated point, which rounding can make of two near ones.
Sub rgPoint(ByVal rgPair As String)
    If rgFirst = "" Then
        rgFirst = rgPair
        rgAdd ".Point " & rgPair
    ElseIf rgPair <> rgLast Then
        rgAdd ".LineTo " & rgPair
    End If
    rgLast = rgPair
End Sub

Sub rgCreate
    rgPoint rgFirst
    rgAdd ".Create"
    rgAdd "End With"
End Sub
{% if routines %}

Sub rgVertex(ByVal rgX As Double, ByVal rgY As Double, ByVal rgDx As Double, ByVal rgDy As Double)
{% if "rgTurn" in variables %}
    rgPoint """" & rgNumber(rgX + rgCos * rgDx - rgSin * rgDy) & """, """ & rgNumber(rgY + rgSin * rgDx + rgCos * rgDy) & """"
End Sub

' In degrees, anticlockwise as seen from the feed.
Sub rgTurnBy(ByVal rgTurn As Double)
    rgCos = Cos(rgTurn * 0.0174532925199433)
    rgSin = Sin(rgTurn * 0.0174532925199433)
{% else %}
    rgPoint """" & rgNumber(rgX + rgDx) & """, """ & rgNumber(rgY + rgDy) & """"
{% endif %}
End Sub

{% include "number.bas" %}
{% endif %}
{% if files %}

' CST runs a copy of this macro, so a file that came with it is sought beside the project, and then asked for.
Function rgFind(ByVal rgFile As String) As String
    Dim rgFolder As String, rgPath As String
    On Error Resume Next
    rgFolder = GetProjectPath("Root")
    On Error GoTo 0
    rgFind = rgFile
    If rgFolder = "" Then Exit Function
    rgPath = rgFolder & IIf(InStr(rgFolder, "/") > 0, "/", "\") & rgFile
    If Dir(rgPath) = "" Then
        rgPath = Trim(Replace(InputBox("Full path of " & rgFile & ", from ragen's output folder:"), """", ""))
        If rgPath = "" Then ReportError rgFile & " is needed. Nothing was built."
        If Dir(rgPath) = "" Then ReportError rgPath & " was not found. Nothing was built."
    End If
    rgFind = rgPath
End Function
{% endif %}
