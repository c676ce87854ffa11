"""The names of pglib's cases, and the one that a user's shorter name is likely to mean."""

import re

from dispatchlab.errors import UnsupportedError
from dispatchlab.readers.pglib_files import pglib_path

_LIBRARY = re.compile(r"pglib(?:[-_]?(?:opf|uc))?[-_:/]")
_GRID = re.compile(r"(?:(case)|(ieee))[-_ ]?(\d+)(?:[- ]?bus)?([a-z_]*?)(__api|__sad)?")
# What can be suggested where the library is not there to be asked.
_IEEE = ("case14_ieee", "case30_ieee", "case57_ieee", "case118_ieee", "case300_ieee")


def pglib_names(library: str) -> list[str]:
    """Of `pglib-uc` or `pglib-opf`, each with that prefix."""
    opf = pglib_path("pglib-opf:case5_pjm").parent
    if library == "pglib-uc":
        return sorted(f"{library}:{p.parent.name}/{p.stem}" for p in opf.parent.glob("uc/*/*.json"))
    return sorted(f"{library}:{p.stem.removeprefix('pglib_opf_')}" for p in opf.rglob("*.m"))


def pglib_hint(given: str) -> str | None:
    """What to tell a user who asked for `case118`, `ieee118` or `pglib:case118`."""
    typed = given.casefold().removesuffix(".m").removesuffix(".json")
    name = _LIBRARY.sub("", typed, count=1)
    grid = _GRID.fullmatch(name)
    if not grid and name == typed:
        return None
    try:
        known, lack = [*pglib_names("pglib-opf"), *pglib_names("pglib-uc")], ""
    except UnsupportedError as error:
        known, lack = [f"pglib-opf:{own}" for own in _IEEE], f" {error}"
    meant = [own for own in known if own.partition(":")[2].casefold() == name]
    if grid and not meant:
        family = re.escape(grid[4].strip("_") or grid[2] or "")
        pattern = rf"pglib-opf:case{grid[3]}(?!\d)_?{family}(?:(?!__).)*{grid[5] or ''}"
        meant = [own for own in known if re.fullmatch(pattern, own)]
    if meant:
        return f"did you mean {' or '.join(map(repr, meant))}?{lack}"
    if lack or name != typed:
        examples = "pglib-opf:case118_ieee or pglib-uc:rts_gmlc/2020-01-27"
        return f"a case of pglib has a name such as {examples}.{lack}"
    return None
