import ast
import re
import tomllib
from functools import cache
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


# A method that is there for its users' convenience, and whose work is done in a layer above it.
SHORTCUTS = {
    "dispatchlab.case.case": {"dispatchlab.readers.tables.in_python"},
    "dispatchlab.referee.verdict": {"dispatchlab.referee.wording"},
    "dispatchlab.results.result": {
        "dispatchlab.results.report.notebook",
        "dispatchlab.solving.pricing",
    },
}
# These import a name that they work out: a public one, a component, a part of a kind of device, a
# user's module, or a solver's.
LOADERS = {
    "dispatchlab",
    "dispatchlab.formulations.components",
    "dispatchlab.case.device_kind",
    "dispatchlab.own_code",
    "dispatchlab.solvers.catalogue",
    "dispatchlab.studies.bench.versions",
}
PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")


@cache
def nodes(module):
    return list(ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))))


def names_imported(tree):
    """The argument of each import by name, or None where it is worked out."""
    calls = (node for node in tree if isinstance(node, ast.Call))
    importing = (c for c in calls if re.search("import_module$|__import__$", ast.unparse(c.func)))
    return {
        getattr(call.args[0], "value", None) if isinstance(call.args[0], ast.Constant) else None
        for call in importing
    }


@cache
def imports(module):
    """Every import counts: also inside a function, for typing alone, or by name."""
    found = names_imported(nodes(module)) - {None} - SHORTCUTS.get(module, set())
    for node in nodes(module):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in MODULES else node.module for name in names}
    return found


def table(heading):
    """The names in each cell of each row."""
    rows = PAGE[PAGE.index(heading) :].partition("\n\n")[0].splitlines()[2:]
    return [[re.findall(r"`([\w.]+)`", cell) for cell in row.split("|")[1:-1]] for row in rows]


@cache
def layers():
    """Each part, in the order of the architecture page, with what that lets it import."""
    basics = {
        name: set() for name in ("deadline", "errors", "printing", "private_names", "version")
    }
    basics |= {"case": {"errors"}}
    found = dict(basics)
    for parts, _, allowed in table("| Part | Holds |"):
        assert set(allowed) <= found.keys(), f"{parts} would import from a later row"
        found |= {part: {*allowed, *basics} for part in parts}
    return found


def part_of(module):
    """A file of a kind of device belongs to the part that uses it."""
    names = module.split(".")[1:]
    if names[0] == "devices":
        files = {f.removesuffix(".py"): part for fs, _, (part,) in table("| File |") for f in fs}
        return files[names[2] if len(names) > 2 else "__init__"]
    return ".".join(names[:2]) if ".".join(names[:2]) in layers() else names[0]


def used_by(part):
    members = [m for m in MODULES if "." in m and part_of(m) == part]
    used = {name for m in members for name in imports(m)} - {"dispatchlab"}
    return {part_of(name) if name in MODULES else name.split(".")[0] for name in used}


def test_no_import_cycle():
    graph = {module: imports(module) & MODULES.keys() for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_imports_point_as_the_architecture_page_says():
    ours = {part_of(module) for module in MODULES if "." in module} - {"__main__"}
    assert layers().keys() == ours
    for part, allowed in layers().items():
        assert used_by(part) & ours <= allowed | {part}, part
    assert "pyomo" not in used_by("verify") | used_by("baselines") | used_by("case")


def test_only_the_listed_modules_reach_up_or_work_out_what_they_import():
    by_name = {module: names_imported(nodes(module)) for module in MODULES}
    assert {module for module, names in by_name.items() if None in names} == LOADERS
    assert all(targets <= by_name[module] for module, targets in SHORTCUTS.items())


def test_an_import_by_name_is_seen():
    code = "import_module('a.b'); importlib.import_module(f'a.{c}'); __import__('d')"
    assert names_imported(ast.walk(ast.parse(code))) == {"a.b", None, "d"}


def test_the_solvers_look_up_no_component_by_a_string():
    lookup = re.compile(r"\.(find_)?component\(|getattr\((m|model|self\.m)\b")
    solvers = [
        path
        for name, path in MODULES.items()
        if re.search(
            r"solvers|strategies\.(lp_guided|benders|clusters|unit_order)|refinement", name
        )
    ]
    assert [path.name for path in solvers if lookup.search(path.read_text(encoding="utf-8"))] == []


def test_every_package_is_shipped():
    packages = {module for module, path in MODULES.items() if path.name == "__init__.py"}
    assert packages == set(SETUP["packages"])
