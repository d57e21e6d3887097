"""What the project promises about itself: its public names, its docs and the direction of its imports."""

import ast
import inspect
import re

import ragen
from docs.figures.design_keys import PAGE, with_fresh_tables
from tests.conftest import PROJECT

# A module may import from its own stage and from those before it.
STAGES = [
    "common", "geometry", "solver", "readers", "elements", "design", "cell", "feed", "radiation", "synthesis", "layout",
    "sizing", "model", "results", "studies", "export", "views", "delivery", "result", "pipeline", "proposal",
    "cli", "__main__",
]  # fmt: skip


def arguments(function):
    signature = inspect.signature(function)
    bare = [one.replace(annotation=one.empty, default=one.empty) for one in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def test_the_public_interface_is_kept():
    assert set(ragen.__all__) == {"Design", "Result", "__version__", "build", "load", "reflection"} | {
        f"{kind}Error" for kind in ("Ragen", "Input", "Rule", "Output")
    }
    assert {name for name in dir(ragen.Result) if not name.startswith("_")} == {
        *("channel", "compare"),
        *("design", "summary", "elements", "field", "gain_dbi", "plot", "write", "full_wave"),
    }
    assert [arguments(function) for function in (ragen.load, ragen.build, ragen.reflection, ragen.Result.write)] == [
        "(path, **changes)",
        "(design, *, force, executor, progress)",
        "(design, sizes_mm, frequencies_ghz, theta_deg, phi_deg, *, sizes2_mm, rotations_deg, executor, progress)",
        "(self, folder, *, only, force, progress)",
    ]


def test_every_key_is_in_the_docs():
    page = PAGE.read_text(encoding="utf-8")
    assert page == with_fresh_tables(page), "run python -m docs.figures.design_keys"


def test_links_in_the_docs_lead_somewhere():
    for page in [PROJECT / "README.md", *(PROJECT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def imported_stages(path):
    """Inside functions too. A public name stands for the whole pipeline."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            parent = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                package, stage, *_ = f"{parent}{alias.name}.".split(".")
                if package == "ragen":
                    yield stage if stage in STAGES else "pipeline"


def test_imports_run_one_way():
    backwards = set()
    for path in set((PROJECT / "ragen").rglob("*.py")) - {PROJECT / "ragen" / "__init__.py"}:
        name = path.relative_to(PROJECT / "ragen")
        later = STAGES[STAGES.index(name.parts[0].removesuffix(".py")) + 1 :]
        backwards |= {(name.as_posix(), stage) for stage in imported_stages(path) if stage in later}
    assert not backwards


def test_four_modules_lie_at_the_top_and_the_map_and_the_tests_have_every_folder():
    package, page = PROJECT / "ragen", (PROJECT / "docs" / "code.md").read_text(encoding="utf-8")
    assert len(list(package.glob("*.py"))) <= 4
    for folder in (path.parent for path in package.rglob("*/__init__.py")):
        assert f"`{folder.name}/`" in page
        assert folder.parent != package or list((PROJECT / "tests" / folder.name).rglob("test_*.py")), folder.name


def test_nothing_private_crosses_a_folder():
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in (PROJECT / "ragen").rglob("*.py")}
    own = {(path.parent, name) for path, tree in trees.items() for name in defined_names(tree)}
    for path, tree in trees.items():
        for node in ast.walk(tree):
            names = [node.attr] if isinstance(node, ast.Attribute) else []
            names += [alias.name for alias in node.names] if isinstance(node, ast.ImportFrom) else []
            for name in (name for name in names if re.fullmatch("_[a-z].*", name) and name != "_exit"):
                assert (path.parent, name) in own, f"{path} uses {name}"


def defined_names(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            yield node.name
        elif isinstance(getattr(node, "ctx", None), ast.Store):
            if isinstance(node, ast.Name):
                yield node.id
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "self":
                yield node.attr
