{% for frequency in frequencies_ghz %}
'@ define farfield monitor: farfield (f={{ frequency }})
With Monitor
    .Reset
    .Name "farfield (f={{ frequency }})"
    .Domain "Frequency"
    .FieldType "Farfield"
    .MonitorValue "{{ frequency }}"
    .ExportFarfieldSource "False"
    .Create
End With

{% endfor %}
'@ plot far fields in the axes of the design
With FarfieldPlot
    .SetAxesType "user"
    .Phistart {{ design_axes[0] | arguments(9) }}
    .Thetastart {{ design_axes[2] | arguments(9) }}
    .PolarizationVector {{ co_polar | arguments(9) }}
    .SetPlotMode "{{ "RCS" if plane_wave else "Gain" }}"
{% if circular %}
    .SetPolarizationType "Circular"
{% endif %}
    .Origin "zero"
    .Step "1"
    .Step2 "1"
    .StoreSettings
End With
