{# CST's normal is the way in which the wave travels. #}
'@ define plane wave properties
With PlaneWave
    .Reset
    .Normal {{ wave.axes[2] | arguments(9) }}
    .EVector {{ wave.axes[0] | arguments(9) }}
    .Polarization "{{ "Circular" if wave.incident.is_circular else "Linear" }}"
    .ReferenceFrequency "{{ frequency_ghz }}"
    .PhaseDifference "-90.0"
    .CircularDirection "{{ "Right" if wave.incident.name == "rhcp" else "Left" }}"
    .AxialRatio "0.0"
    .SetUserDecouplingPlane "False"
    .Store
End With
