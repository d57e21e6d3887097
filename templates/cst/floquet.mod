{# CST's outward angles are the reflected wave's, which travels along the board towards ragen's phi. #}
'@ define boundaries
With Boundary
    .Xmin "unit cell"
    .Xmax "unit cell"
    .Ymin "unit cell"
    .Ymax "unit cell"
    .Zmin "electric"
    .Zmax "open"
    .Xsymmetry "none"
    .Ysymmetry "none"
    .Zsymmetry "none"
    .PeriodicUseConstantAngles "False"
    .SetPeriodicBoundaryAngles "theta", "phi"
    .SetPeriodicBoundaryAnglesDirection "outward"
{% if skew %}
    .UnitCellFitToBoundingBox "False"
    .UnitCellDs1 "{{ skew[0] }}"
    .UnitCellDs2 "{{ skew[1] }}"
    .UnitCellAngle "{{ skew[2] }}"
{% else %}
    .UnitCellFitToBoundingBox "True"
    .UnitCellAngle "90.0"
{% endif %}
End With

'@ define Floquet port boundaries
With FloquetPort
    .Reset
    .SetDialogTheta "0"
    .SetDialogPhi "0"
    .SetPolarizationIndependentOfScanAnglePhi "0.0", "False"
    .SetSortCode "+beta/pw"
    .SetCustomizedListFlag "False"
    .Port "Zmax"
    .SetNumberOfModesConsidered "{{ modes }}"
    .SetDistanceToReferencePlane "{{ -port_z_mm }}"
    .SetUseCircularPolarization "False"
End With
