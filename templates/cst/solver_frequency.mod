{# Tetrahedra follow every edge of the copper, and adaptation refines them there. `floquet` is for the unit cell. #}
'@ set mesh properties
With Mesh
    .MeshType "Tetrahedral"
    .SetCreator "High Frequency"
End With
With MeshSettings
    .SetMeshType "Tet"
    .Set "Version", 1
    .Set "VolMeshGradation", "1.5"
    .Set "SrfMeshGradation", "1.5"
End With
With MeshAdaption3D
    .SetType "HighFrequencyTet"
    .MinPasses "3"
    .MaxPasses "{{ 20 if floquet else 8 }}"
    .MaxDeltaS "0.01"
    .NumberOfDeltaSChecks "2"
End With

'@ define frequency domain solver parameters
With FDSolver
    .Reset
    .SetMethod "Tetrahedral", "General purpose"
    .OrderTet "Second"
{% if floquet %}
    .Stimulation "List", "List"
    .ResetExcitationList
    .AddToExcitationList "Zmax", "TE(0,0);TM(0,0)"
{% else %}
    .Stimulation {{ '"Plane Wave", "1"' if plane_wave else '"All", "All"' }}
    .ExtrudeOpenBC "True"
    .AddMonitorSamples "True"
{% endif %}
    .AutoNormImpedance "False"
    .AccuracyTet "1e-4"
    .MeshAdaptionTet "True"
    .AddSampleInterval "{{ frequency_ghz }}", "{{ frequency_ghz }}", "1", "Single", "True"
    .AddSampleInterval "", "", "", "Automatic", "False"
End With

'@ change solver type
ChangeSolverType "HF Frequency Domain"
