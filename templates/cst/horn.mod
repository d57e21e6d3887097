{# `corners` are [back of the guide, throat, mouth][corner][x, y, z]. The horn looks along -z. #}
{% macro ranges(corners) %}
{% for values in corners.reshape(-1, 3).T %}
    .{{ "XYZ"[loop.index0] }}range {{ [values.min(), values.max()] | arguments }}
{% endfor %}
{% endmacro %}
{% macro funnel(name, corners) %}
{% for end, rectangle in (("throat", corners[1]), ("mouth", corners[2])) %}
Curve.NewCurve "{{ name }}_{{ end }}"
With Polygon3D
    .Reset
    .Name "outline"
    .Curve "{{ name }}_{{ end }}"
{% for corner in (0, 1, 2, 3, 0) %}
    .Point {{ rectangle[corner] | arguments }}
{% endfor %}
    .Create
End With
{% endfor %}
With LoftCurves
    .Reset
    .Name "{{ name }}"
    .Component "feed"
    .Material "PEC"
    .Solid "True"
    .MinimizeTwist "True"
    .AddCurve "{{ name }}_throat:outline"
    .AddCurve "{{ name }}_mouth:outline"
    .Create
End With
With Brick
    .Reset
    .Name "{{ name }}_guide"
    .Component "feed"
    .Material "PEC"
{{ ranges(corners[:2]) }}
    .Create
End With
Solid.Add "feed:{{ name }}", "feed:{{ name }}_guide"
{% endmacro %}
'@ define the horn
Component.New "feed"
{{ funnel("horn", horn.outside_mm) }}

'@ hollow the horn
{{ funnel("cavity", horn.inside_mm) }}
Solid.Subtract "feed:horn", "feed:cavity"

'@ define port: 1
With Port
    .Reset
    .PortNumber "1"
    .NumberOfModes "1"
    .AdjustPolarization "False"
    .PolarizationAngle "0.0"
    .ReferencePlaneDistance "0"
    .TextSize "50"
    .Coordinates "Free"
    .Orientation "zmax"
    .PortOnBound "False"
    .ClipPickedPortToBound "False"
{{ ranges(horn.port_mm) }}
    .Create
End With
