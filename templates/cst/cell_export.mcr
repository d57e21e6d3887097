'#Language "WWB-COM"
' Export of the unit cell's sweep, written by ragen for the design {{ name }}
' Run it in the project that cell.mcr built, after the sweep. It writes <project>_sweep.csv beside the project,
' for [element.table]. Each row is the matrix from the incident (Ex, Ey) at the copper's plane to the reflected one.
Option Explicit

Const rgDegree = 0.0174532925199433

Dim rgTE As Long, rgTM As Long
{% if others %}
Dim rgOthers As String ' {{ others | join(" and ") }} of the run at hand, each after a comma
{% endif %}
{% set size = "rgNumber(rgSize) & rgOthers" if others else "rgNumber(rgSize)" %}

' The frequencies to export, in GHz, with a point.
Function rgFrequencies() As String
    Dim rgList As String
{% for line in frequencies_ghz | batch(20) %}
    rgList = rgList & "{{ "" if loop.first else ";" }}{{ line | listed }}"
{% endfor %}
    rgFrequencies = rgList
End Function

Sub Main
    Dim rgIDs As Variant, rgCount As Long, rgI As Long, rgFile As Integer, rgPath As String
    Dim rgDone As String, rgRuns As Long, rgSize As Double, rgTheta As Double, rgPhi As Double, rgKey As String
    Dim rgRows() As String

    rgTE = 1
    rgTM = 2
    On Error Resume Next
    FloquetPort.Port "Zmax"
    FloquetPort.GetModeNumberByName rgTE, "TE(0,0)"
    FloquetPort.GetModeNumberByName rgTM, "TM(0,0)"
    rgIDs = ResultTree.GetResultIDsFromTreeItem(rgItem(rgTE, rgTE))
    rgCount = UBound(rgIDs) - LBound(rgIDs) + 1
    On Error GoTo 0
    If rgCount < 1 Then
        ReportWarning "There are no Floquet results to export. Run cell.mcr and its parameter sweep first."
        Exit Sub
    End If

    ' The newest run of each size and angle is kept. Run 0 repeats one of the others.
    ReDim rgRows(rgCount)
    For rgI = UBound(rgIDs) To LBound(rgIDs) Step -1
        If rgParameters(CStr(rgIDs(rgI)), rgSize, rgTheta, rgPhi) Then
            rgKey = "<" & {{ size }} & " " & rgNumber(rgTheta) & " " & rgNumber(rgPhi) & ">"
            If InStr(rgDone, rgKey) = 0 Then
                rgDone = rgDone & rgKey
                rgRows(rgRuns) = rgRun(CStr(rgIDs(rgI)), rgSize, rgTheta, rgPhi)
                If rgRows(rgRuns) <> "" Then rgRuns = rgRuns + 1
            End If
        End If
    Next
    If rgRuns = 0 Then ReportError "No run has the parameter size_mm and one of the frequencies " & rgFrequencies()

    rgPath = GetProjectPath("Project") & "_sweep.csv"
    rgI = 1
    While Dir(rgPath) <> ""
        rgI = rgI + 1
        rgPath = GetProjectPath("Project") & "_sweep_" & CStr(rgI) & ".csv"
    Wend
    rgFile = FreeFile
    Open rgPath For Output As #rgFile
    Print #rgFile, "{{ (["size_mm"] + others) | join(",") }},frequency_ghz,theta_deg,phi_deg,xx_re,xx_im,xy_re,xy_im,yx_re,yx_im,yy_re,yy_im"
    For rgI = rgRuns - 1 To 0 Step -1
        Print #rgFile, rgRows(rgI)
    Next
    Close #rgFile
    ReportInformation "Wrote " & CStr(rgRuns) & " runs to " & rgPath
End Sub

Function rgItem(ByVal rgOut As Long, ByVal rgIn As Long) As String
    rgItem = "1D Results\S-Parameters\SZmax(" & CStr(rgOut) & "),Zmax(" & CStr(rgIn) & ")"
End Function

Function rgParameters(ByVal rgID As String, rgSize As Double, rgTheta As Double, rgPhi As Double) As Boolean
    Dim rgNames As Variant, rgValues As Variant, rgI As Long
    rgParameters = False
    rgTheta = 0
    rgPhi = 0
    If GetParameterCombination(rgID, rgNames, rgValues) = False Then Exit Function
    For rgI = LBound(rgNames) To UBound(rgNames)
        If rgNames(rgI) = "theta" Then rgTheta = rgValues(rgI)
        If rgNames(rgI) = "phi" Then rgPhi = rgValues(rgI)
        If rgNames(rgI) = "size_mm" Then
            rgSize = rgValues(rgI)
            rgParameters = True
        End If
    Next
{% if others %}
    rgOthers = ""
{% for other in others %}
    For rgI = LBound(rgNames) To UBound(rgNames)
        If rgNames(rgI) = "{{ other }}" Then rgOthers = rgOthers & "," & rgNumber(rgValues(rgI))
    Next
{% endfor %}
    If UBound(Split(rgOthers, ",")) <> {{ others | length }} Then ReportError "A run lacks the parameter {{ others | join(" or ") }}."
{% endif %}
End Function

' The rows of one run. Frequencies outside its range are left out.
Function rgRun(ByVal rgID As String, ByVal rgSize As Double, ByVal rgTheta As Double, ByVal rgPhi As Double) As String
    Dim rgEE As Object, rgEM As Object, rgME As Object, rgMM As Object
    Dim rgList() As String, rgI As Long, rgPart As Long, rgTerm As Long, rgF As Double, rgLines As String
    Dim rgC As Double, rgS As Double, rgA As Double, rgB As Double, rgD As Double, rgE As Double, rgG(3, 1) As Double
    Set rgEE = ResultTree.GetResultFromTreeItem(rgItem(rgTE, rgTE), rgID)
    Set rgEM = ResultTree.GetResultFromTreeItem(rgItem(rgTE, rgTM), rgID)
    Set rgME = ResultTree.GetResultFromTreeItem(rgItem(rgTM, rgTE), rgID)
    Set rgMM = ResultTree.GetResultFromTreeItem(rgItem(rgTM, rgTM), rgID)
    rgC = Cos(rgPhi * rgDegree)
    rgS = Sin(rgPhi * rgDegree)
    rgList = Split(rgFrequencies(), ";")
    For rgI = 0 To UBound(rgList)
        rgF = Val(rgList(rgI))
        If rgF >= rgEE.GetX(0) - 0.000001 And rgF <= rgEE.GetX(rgEE.GetN() - 1) + 0.000001 Then
            For rgPart = 0 To 1
                ' TM's field lies along (cos phi, sin phi), and TE's along (-sin phi, cos phi).
                ' S refers to power. For equal power, TM's tangential field is cos(theta) times TE's.
                rgA = rgAt(rgMM, rgF, rgPart)
                rgB = rgAt(rgME, rgF, rgPart) * Cos(rgTheta * rgDegree)
                rgD = rgAt(rgEM, rgF, rgPart) / Cos(rgTheta * rgDegree)
                rgE = rgAt(rgEE, rgF, rgPart)
                rgG(0, rgPart) = rgC * rgC * rgA - rgC * rgS * (rgB + rgD) + rgS * rgS * rgE
                rgG(1, rgPart) = rgC * rgS * (rgA - rgE) + rgC * rgC * rgB - rgS * rgS * rgD
                rgG(2, rgPart) = rgC * rgS * (rgA - rgE) - rgS * rgS * rgB + rgC * rgC * rgD
                rgG(3, rgPart) = rgS * rgS * rgA + rgC * rgS * (rgB + rgD) + rgC * rgC * rgE
            Next
            If rgLines <> "" Then rgLines = rgLines & vbCrLf
            rgLines = rgLines & {{ size }} & "," & rgNumber(rgF) & "," & rgNumber(rgTheta) & "," & rgNumber(rgPhi)
            For rgTerm = 0 To 3
                rgLines = rgLines & "," & rgNumber(rgG(rgTerm, 0)) & "," & rgNumber(rgG(rgTerm, 1))
            Next
        End If
    Next
    rgRun = rgLines
End Function

' The real (0) or imaginary (1) part of a curve at a frequency, between its two nearest samples.
Function rgAt(rgCurve As Object, ByVal rgF As Double, ByVal rgPart As Long) As Double
    Dim rgLow As Long, rgHigh As Long, rgMiddle As Long, rgShare As Double
    rgLow = 0
    rgHigh = rgCurve.GetN() - 1
    While rgHigh - rgLow > 1
        rgMiddle = (rgLow + rgHigh) \ 2
        If rgCurve.GetX(rgMiddle) <= rgF Then
            rgLow = rgMiddle
        Else
            rgHigh = rgMiddle
        End If
    Wend
    If rgHigh > rgLow Then rgShare = (rgF - rgCurve.GetX(rgLow)) / (rgCurve.GetX(rgHigh) - rgCurve.GetX(rgLow))
    If rgPart = 0 Then
        rgAt = (1 - rgShare) * rgCurve.GetYRe(rgLow) + rgShare * rgCurve.GetYRe(rgHigh)
    Else
        rgAt = (1 - rgShare) * rgCurve.GetYIm(rgLow) + rgShare * rgCurve.GetYIm(rgHigh)
    End If
End Function

{% include "number.bas" %}
