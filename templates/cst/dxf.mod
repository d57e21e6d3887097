{# Each layer becomes a component, and its one solid is "import_1". The outlines have no holes to misread. #}
'@ import the elements
With DXF
    .Reset
    .FileName "<rgCopperFile>"
    .AddAllShapes "True"
    .PreserveHoles "True"
    .CloseShapes "True"
    .AsCurves "False"
    .HealSelfIntersections "False"
    .Id "1"
    .SetSimplifyActive "False"
    .ScaleToUnit "False"
    .ImportFileUnits "mm"
    .UseModelTolerance "False"
    .Version "11.3"
    .DiscardElevationsReadFromDXFFile "True"
{% for layer, foil in foils.items() %}
    .AddLayer "{{ layer }}", "{{ foil.material.name }}", "{{ foil.bottom_mm }}", "{{ foil.top_mm - foil.bottom_mm }}", "0"
{% endfor %}
    .Read
End With
