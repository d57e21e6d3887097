'@ define {{ slab.name }}
With Cylinder
    .Reset
    .Name "{{ slab.name }}"
    .Component "board"
    .Material "{{ slab.material.name }}"
    .OuterRadius "{{ outer_mm }}"
    .InnerRadius "{{ inner_mm }}"
    .Axis "z"
    .Zrange {{ [slab.bottom_mm, slab.top_mm] | arguments }}
    .Xcenter "0"
    .Ycenter "0"
    .Segments "0"
    .Create
End With
