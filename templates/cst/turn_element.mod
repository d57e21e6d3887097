{# CST turns by the right-hand rule about +z, which is anticlockwise as seen from the feed. #}
'@ turn {{ solid }}
With Transform
    .Reset
    .Name "{{ solid }}"
    .Origin "Free"
    .Center "0", "0", "0"
    .Angle "0", "0", "rotation_deg"
    .MultipleObjects "False"
    .GroupObjects "False"
    .Repetitions "1"
    .MultipleSelection "False"
    .Transform "Shape", "Rotate"
End With
