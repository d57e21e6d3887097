{% set meanings = {"size_mm": "Size of the element", "size2_mm": "Second size of the element"} %}
'@ define parameters
{% for name, values in sweeps.items() %}
{% if name in meanings %}
MakeSureParameterExists "{{ name }}", "{{ values[values | length // 2] }}"
SetParameterDescription "{{ name }}", "{{ meanings[name] }}, {% if values | length > 1 %}from {{ values[0] }} to {{ values[-1] }}{% else %}near {{ values[0] }}{% endif %} mm"
{% else %}
MakeSureParameterExists "{{ name }}", "{{ values[0] }}"
SetParameterDescription "{{ name }}", "Rotation of the element in degrees, anticlockwise as seen from the feed"
{% endif %}
{% endfor %}
MakeSureParameterExists "theta", "{{ cst.sweep_theta_deg[0] }}"
SetParameterDescription "theta", "Angle of incidence from the normal, in degrees"
MakeSureParameterExists "phi", "{{ cst.sweep_phi_deg[0] }}"
SetParameterDescription "phi", "Direction in which the wave travels along the board, in degrees from x"

'@ define the layers
Component.New "board"
{% for slab in slabs %}
With Brick
    .Reset
    .Name "{{ slab.name }}"
    .Component "board"
    .Material "{{ slab.material.name }}"
    .Xrange {{ [-steps_mm[0] / 2, steps_mm[0] / 2] | arguments }}
    .Yrange {{ [-steps_mm[1] / 2, steps_mm[1] / 2] | arguments }}
    .Zrange {{ [slab.bottom_mm, slab.top_mm] | arguments }}
    .Create
End With
{% endfor %}
Component.New "elements"
