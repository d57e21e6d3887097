With ParameterSweep
    .DeleteAllSequences
    .SetSimulationType "Frequency"
    .AddSequence "sizes"
{% for name, values in sweeps.items() if values | length > 1 %}
    .AddParameter_Samples "sizes", "{{ name }}", "{{ values[0] }}", "{{ values[-1] }}", "{{ values | length }}", "False"
{% endfor %}
{% for name, angles_deg in (("theta", cst.sweep_theta_deg), ("phi", cst.sweep_phi_deg)) if angles_deg | length > 1 %}
    .AddParameter_ArbitraryPoints "sizes", "{{ name }}", "{{ angles_deg | listed }}"
{% endfor %}
End With
