{# Triangles follow every edge of the copper. #}
'@ set mesh properties
With Mesh
    .MeshType "Surface"
    .SetCreator "High Frequency"
End With
With MeshSettings
    .SetMeshType "Srf"
    .Set "Version", 1
    .Set "StepsPerWaveNear", "10"
    .Set "UseRatioLimit", "0"
    .Set "MinStep", "0"
End With

'@ define integral equation solver parameters
With FDSolver
    .Reset
    .SetMethod "Surface", "General purpose"
    .OrderSrf "First"
    .Stimulation {{ '"Plane Wave", "1"' if plane_wave else '"All", "All"' }}
    .AccuracySrf "1e-3"
    .AddMonitorSamples "True"
{% for frequency in frequencies_ghz %}
    .AddSampleInterval "{{ frequency }}", "{{ frequency }}", "1", "Single", "False"
{% endfor %}
End With
With IESolver
    .Reset
    .UseFastFrequencySweep "False"
    .UseIEGroundPlane "False"
    .PreconditionerType "Auto"
End With

'@ change solver type
ChangeSolverType "HF IntegralEq"
