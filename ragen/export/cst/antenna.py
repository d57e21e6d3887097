"""antenna.mcr: the reflector, its feed and the solver's settings."""

from functools import partial
from pathlib import Path

from ragen.export.cst.elements import COMPONENT, array_blocks, array_routines, array_variables, embedded
from ragen.export.cst.far_field import write_far_field
from ragen.export.cst.macro import Block, Code, blocks, history, listed, number, prism, write_macro
from ragen.export.cst.plan import TIME_SOLVERS, Plan
from ragen.export.cst.setup import setup
from ragen.export.masks.boards import copper_layer
from ragen.model.antenna import AntennaModel
from ragen.model.solids import Outline, Prism, Slab
from ragen.radiation.directions import heading

COPPER_FILE = "antenna_copper.dxf"
FEED_FILE = "antenna_feed.ffs"
# CST's "All" means ports and modes, and the one recorded run with a far-field source picks it from a list.
CHOOSE_SOURCE = "Before you solve, choose the far-field source 'feed' as the excitation in the solver's setup."


def write_antenna(plan: Plan, folder: Path) -> None:
    model, routines, files = plan.model, {}, {}
    slabs = [each.slab for each in model.prisms]
    steps = setup([*slabs, *model.foils], model.frequency_ghz, model.range_ghz)
    steps += blocks("open_space.mod", walls=plan.walls)
    steps += [Block("define component: board", history('Component.New "board"'))]
    for each in model.prisms:
        steps += _solid(each)
    if plan.drawing:
        routines, components = array_routines(model, plan.drawing), [COMPONENT]
        steps += array_blocks(model, plan.drawing, routines)
    else:
        from ragen.export.masks.dxf import write_model_dxf  # ezdxf is slow to import

        write_model_dxf(model.coppers, folder / COPPER_FILE)
        files[COPPER_FILE] = "rgCopperFile"
        pairs = zip(model.coppers, model.foils, strict=True)
        foils = {copper_layer(copper): foil for copper, foil in pairs if any(copper.shapes)}
        steps, components = steps + blocks("dxf.mod", foils=foils), list(foils)
        cuts = sum((embedded(f"{layer}:import_1", foil, slabs) for layer, foil in foils.items()), Code())
        steps += [Block("embed the lower elements", cuts)] * bool(cuts.statements)
    steps += blocks("turn.mod", turns_deg=model.frame.turns_deg, components=["board", *components])
    if model.horn is not None:
        steps += blocks("horn.mod", horn=model.horn)
    elif model.wave is not None:
        steps += blocks("plane_wave.mod", wave=model.wave, frequency_ghz=model.frequency_ghz)
    elif plan.feed == "source":
        write_far_field(folder / FEED_FILE, model.source.pattern, model.monitors_ghz, model.feed_q)
        files[FEED_FILE] = "rgFeedFile"
        steps += blocks("source.mod", source=model.source)
    steps += [*_results(model), *_solver(plan)]
    parts = steps, routines, files, array_variables(model)
    tasks = [CHOOSE_SOURCE] * (plan.feed == "source")
    write_macro(folder / "antenna.mcr", "The whole antenna", model.name, *parts, notes=_notes(plan), tasks=tasks)


def _notes(plan: Plan) -> list[str]:
    source = plan.model.source
    return [
        f"Polarization: {source.incident.name} as it arrives, and {source.polarization.name} in the beam.",
        f"Expect {plan.estimate}.",
        *plan.warnings,
        *plan.model.notes,
    ]


def _results(model: AntennaModel) -> list[Block]:
    axes, polarization = model.frame.design_axes, model.source.polarization
    return blocks(
        "results.mod",
        frequencies_ghz=model.monitors_ghz,
        design_axes=axes,
        co_polar=heading(polarization.plane_deg).round(15) @ axes[:2],
        circular=polarization.is_circular,
        plane_wave=model.wave is not None,
    )


def _solid(solid: Prism) -> list[Block]:
    slab, opening = solid.slab, solid.opening
    if solid.outside.radius_mm is not None:
        inner_mm = opening.radius_mm if opening else 0.0
        return blocks("cylinder.mod", slab=slab, inner_mm=inner_mm, outer_mm=solid.outside.radius_mm)
    code = _extruded(slab, slab.name, solid.outside)
    if opening:
        code += _extruded(slab, "opening", opening) + history(f'Solid.Subtract "board:{slab.name}", "board:opening"')
    return [Block(f"define {slab.name}", code)]


def _extruded(slab: Slab, name: str, outline: Outline) -> Code:
    vertices = listed([(number(x), number(y)) for x, y in outline.ring.coords[:-1]])
    return prism("board", name, slab.material.name, slab.bottom_mm, slab.top_mm, vertices)


def _solver(plan: Plan) -> list[Block]:
    model = plan.model
    solver = partial(blocks, plane_wave=model.wave is not None)
    if plan.solver in TIME_SOLVERS:
        return solver("solver_time.mod", tlm=plan.solver == "tlm", mesh=plan.mesh, tilted=model.frame.is_tilted)
    if plan.solver == "frequency":
        return solver("solver_frequency.mod", floquet=False, frequency_ghz=model.frequency_ghz)
    return solver("solver_integral.mod", frequencies_ghz=model.monitors_ghz)
