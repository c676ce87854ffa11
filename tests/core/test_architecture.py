import ast
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[2]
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


def test_imports_point_one_way():
    ours = {module.split(".")[1] for module in MODULES if "." in module}
    for part, allowed in {
        "case": {"errors"},
        "verify": {"case", "errors"},
        "baselines": {"case", "errors"},
        "formulations": {"case", "errors"},
        "models": {"case", "formulations"},
    }.items():
        assert used_by(part) & ours <= allowed | {part}
    assert "pyomo" not in used_by("verify") | used_by("baselines") | used_by("case")


def test_every_package_is_shipped():
    packages = {module for module, path in MODULES.items() if path.name == "__init__.py"}
    assert packages == set(SETUP["packages"])
