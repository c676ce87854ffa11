import ast
import re
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
MODULES = {
    ".".join([package, *path.relative_to(ROOT / folder).with_suffix("").parts]).removesuffix(
        ".__init__"
    ): path
    for package, folder in SETUP["package-dir"].items()
    for path in (ROOT / folder).rglob("*.py")
}


def imports(module):
    """Every import counts, also inside a function or for typing alone."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in MODULES else node.module for name in names}
    return found


def used_by(part):
    members = [m for m in MODULES if f"{m}.".startswith(f"dispatchlab.{part}.")]
    return {name.removeprefix("dispatchlab.").split(".")[0] for m in members for name in imports(m)}


def test_no_import_cycle():
    graph = {module: imports(module) & MODULES.keys() for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def documented_layers():
    """Each part, in the order of the architecture page, with what that lets it import."""
    basics = {"deadline": set(), "errors": set(), "printing": set(), "version": set()}
    basics |= {"case": {"errors"}, "files": {"errors"}}
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    table = page[page.index("| Part |") :].partition("\n\n")[0]
    layers = dict(basics)
    for row in table.splitlines()[2:]:
        parts, _, allowed = (re.findall(r"`(\w+)`", cell) for cell in row.split("|")[1:4])
        assert set(allowed) <= layers.keys(), f"{parts} would import from a later row"
        layers |= {part: {*allowed, *basics} for part in parts}
    return layers


def test_imports_point_as_the_architecture_page_says():
    ours = {module.split(".")[1] for module in MODULES if "." in module} - {"__main__"}
    layers = documented_layers()
    assert layers.keys() == ours
    for part, allowed in layers.items():
        assert used_by(part) & ours <= allowed | {part}, part
    assert "pyomo" not in used_by("verify") | used_by("baselines") | used_by("case")


def test_the_solvers_look_up_no_component_by_a_string():
    lookup = re.compile(r"\.(find_)?component\(|getattr\((m|model|self\.m)\b")
    solvers = [path for name, path in MODULES.items() if re.search("solvers|accelerations", name)]
    assert [path.name for path in solvers if lookup.search(path.read_text(encoding="utf-8"))] == []


def test_every_package_is_shipped():
    packages = {module for module, path in MODULES.items() if path.name == "__init__.py"}
    assert packages == set(SETUP["packages"])
