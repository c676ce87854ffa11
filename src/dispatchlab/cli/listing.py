"""dispatchlab list"""

from typing import Any

from dispatchlab.cli import arguments as given
from dispatchlab.cli.output import print_all, print_json, working

OTHER_SOLVERS = ("glpk", "cbc", "gurobi", "cplex", "xpress", "mosek", "baron", "knitroampl")


def listing(as_json: given.Json = False) -> None:
    """Show the instances, formulations, strategies, methods, and the solvers that work here."""
    from dispatchlab.results.report.terminal import table, text

    with working():
        catalogue = _catalogue()
    if as_json:
        print_json(catalogue)
        return
    for heading, rows in catalogue.items():
        cells = [[", ".join(v) if isinstance(v, list) else v for v in row.values()] for row in rows]
        print_all(
            [text(heading.capitalize(), "bold"), table(list(rows[0]), cells, len(rows[0])), ""]
        )


def _catalogue() -> dict[str, list[dict[str, Any]]]:
    from dispatchlab import instances
    from dispatchlab.formulations.components import COMPONENTS
    from dispatchlab.formulations.presets import PRESETS
    from dispatchlab.methods.catalogue import METHODS
    from dispatchlab.readers import sources
    from dispatchlab.solvers.catalogue import SOLVERS, is_installed
    from dispatchlab.strategies.table import STRATEGIES

    cases = [sources.load(folder) for folder in instances.folders().values()]
    return {
        "instances": [
            {
                "name": c.name,
                "problem": c.problem,
                "units": len(c.units),
                "periods": len(c.periods),
                "title": c.title,
            }
            for c in cases
        ],
        "formulations": [{"name": name, "summary": p.summary} for name, p in PRESETS.items()],
        "slots": [{"name": slot, "components": list(names)} for slot, names in COMPONENTS.items()],
        "strategies": [{"name": s.name, "summary": s.summary} for s in STRATEGIES],
        "methods": [{"name": name, "summary": method.summary} for name, method in METHODS.items()],
        "solvers": [_tried(name) for name in (*SOLVERS, *filter(is_installed, OTHER_SOLVERS))],
    }


def _tried(name: str) -> dict[str, Any]:
    """A solver works if it solves a small case: an import or a licence can fail after that."""
    from dispatchlab import api
    from dispatchlab.errors import UnsupportedError
    from dispatchlab.solvers.catalogue import solver_named

    try:
        works = api.solve("wood3", solver=name, segments=1, time_limit=10).verified
        detail = f"takes {', '.join(solver_named(name).kinds)}"
    except UnsupportedError as error:
        works, detail = False, str(error)
    return {"name": name, "works": works, "detail": detail}
