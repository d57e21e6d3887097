{# Both time solvers: finite integration, and TLM, which lumps cells together away from the edges.
   The step is the smallest cell and that at the copper's edges. No solid gets a step of its own. #}
'@ set mesh properties
With Mesh
    .MeshType "{{ "HexahedralTLM" if tlm else "PBA" }}"
    .SetCreator "High Frequency"
End With
With MeshSettings
    .SetMeshType "{{ "HexTLM" if tlm else "Hex" }}"
    .Set "Version", 1
    .Set "StepsPerWaveNear", "{{ mesh.steps_per_wave }}"
    .Set "StepsPerWaveFar", "{{ mesh.steps_per_wave }}"
    .Set "WavelengthRefinementSameAsNear", "1"
    .Set "UseRatioLimitGeometry", "0"
    .Set "UseSameMinStepGeometryXYZ", "0"
{% for step_mm in mesh.smallest_mm %}
    .Set "MinStepGeometry{{ "XYZ"[loop.index0] }}", "{{ step_mm }}"
{% endfor %}
    .Set "EdgeRefinementOn", "1"
    .Set "EdgeRefinementPolicy", "1"
    .Set "EdgeRefinementRatio", "{{ mesh.edge_ratio }}"
{% if tlm %}
    .Set "PBAMetalAndThin", "1"
    .Set "PBADielectrics", "{{ 1 if tilted else 0 }}"
{% endif %}
End With

'@ define time domain solver parameters
With Solver
{% if tlm %}
    .Method "Hexahedral TLM"
{% else %}
    .Method "Hexahedral"
    .CalculationType "{{ "TD-PLW" if plane_wave else "TD-S" }}"
    .MeshAdaption "False"
{% endif %}
    .StimulationPort "{{ "Plane wave" if plane_wave else "All" }}"
    .StimulationMode "{{ "1" if plane_wave else "All" }}"
    .SteadyStateLimit "-40"
    .NumberOfPulseWidths "100"
End With

'@ change solver type
ChangeSolverType "HF Time Domain"
