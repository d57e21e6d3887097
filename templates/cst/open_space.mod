'@ define boundaries
With Boundary
{% for side in ("Xmin", "Xmax", "Ymin", "Ymax", "Zmin", "Zmax") %}
    .{{ side }} "expanded open"
{% endfor %}
{% for axis in "xyz" %}
    .{{ axis | upper }}symmetry "{{ walls.get(axis, "none") }}"
{% endfor %}
End With
