"""What is allowed in a design, but is more often a slip."""

from collections.abc import Iterator

from ragen.design.model import Design


def design_warnings(design: Design) -> Iterator[str]:
    layers = design.layers
    if layers[0].is_spacer and not all(layer.is_spacer for layer in layers):
        yield (
            f"The elements lie on {layers[0].label}, with the laminate further down. "
            "If that is not meant, turn the [[layer]] sections round: they run from the copper to the ground."
        )
    if design.element.table is None and any(layer.material == "FR-4" for layer in layers):
        yield (
            "FR-4's Dk differs by 10 % or more between makes, which mistunes every element. "
            "Give your board's own permittivity and loss_tangent."
        )
    if design.element.rotation_deg is not None and "rotation_deg" not in design.element.model_fields_set:
        yield (
            f'The elements are turned by 45°, since two sizes can change "{design.feed.polarization}" into '
            f'"{design.beam.polarization}" only that way. Upright ones have more room: for those, turn the feed '
            'instead, with polarization = "+45".'
        )
