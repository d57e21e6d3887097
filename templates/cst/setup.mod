{# What both models begin with. #}
'@ define units
With Units
    .Geometry "mm"
    .Frequency "GHz"
    .Time "ns"
End With

'@ define frequency range
Solver.FrequencyRange {{ range_ghz | arguments }}

'@ define background
With Background
    .Type "Normal"
    .Epsilon "1.0"
    .Mu "1.0"
    .XminSpace "0"
    .XmaxSpace "0"
    .YminSpace "0"
    .YmaxSpace "0"
    .ZminSpace "0"
    .ZmaxSpace "{{ space_above_mm }}"
End With

{% for layer in laminates %}
'@ define material: {{ layer.name }}
With Material
    .Reset
    .Name "{{ layer.name }}"
    .Folder ""
    .FrqType "all"
    .Type "Normal"
    .SetMaterialUnit "GHz", "mm"
    .Epsilon "{{ layer.permittivity }}"
    .Mu "1.0"
    .Kappa "0.0"
    .TanD {{ [layer.loss_tangent] | arguments(9) }}
    .TanDFreq "{{ frequency_ghz }}"
    .TanDGiven "True"
    .TanDModel "ConstTanD"
    .Colour {{ ((0.9, 0.9, 0.9) if layer.is_spacer else (0.94, 0.9, 0.76)) | arguments }}
    .Create
End With

{% endfor %}
{% for metal in metals %}
'@ define material: {{ metal.name }}
With Material
    .Reset
    .Name "{{ metal.name }}"
    .Folder ""
    .FrqType "all"
    .Type "Lossy metal"
    .SetMaterialUnit "GHz", "mm"
    .Mu "1.0"
    .Kappa "{{ metal.conductivity_s_per_m }}"
    .Colour "0.85", "0.5", "0.2"
    .Create
End With
{% endfor %}
