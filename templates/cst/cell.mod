'@ define parameters
MakeSureParameterExists "size_mm", "{{ sizes_mm[sizes_mm | length // 2] }}"
SetParameterDescription "size_mm", "Size of the element, from {{ sizes_mm[0] }} to {{ sizes_mm[-1] }} mm"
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
