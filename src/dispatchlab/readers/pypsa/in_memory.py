"""A `pypsa.Network` object, which is only looked at."""

import re
from typing import Any

from dispatchlab.errors import InputError
from dispatchlab.readers.pypsa.fields import INERT_SERIES, KINDS
from dispatchlab.readers.pypsa.network import (
    Network,
    Scenarios,
    Table,
    as_numbers,
    check_distinct,
    listed,
    unsupported,
)

SOURCE = "the network"


def frames_of(network: Any, kind: str) -> tuple[Any, Any]:
    """The static table and the series, under PyPSA's older interface or its newer one."""
    held = getattr(network, kind)
    if hasattr(type(held), "iloc"):
        return held, getattr(network, f"{kind}_t", {})
    return held.static, held.dynamic


def read_scenarios(network: Any) -> Scenarios:
    if (getattr(network, "risk_preference", None) or {}).get("omega"):
        raise InputError(
            f"{SOURCE}: has a risk preference, and a case minimises only the expected cost: "
            "set its omega to 0"
        )
    weights = network.scenario_weightings["weight"].items()
    return {str(name): (float(weight), read_object(network, name)) for name, weight in weights}


def read_object(network: Any, scenario: object = None) -> Network:
    if not (hasattr(network, "snapshot_weightings") and hasattr(network, "buses")):
        given = type(network).__name__
        raise InputError(f"a pypsa.Network is needed, not {given}: give a path to dl.load")
    if network.snapshots.nlevels > 1:
        raise unsupported(SOURCE, "investment periods")
    tables = {}
    for kind in (kind for kind in KINDS if hasattr(network, kind)):
        component = getattr(getattr(network, "c", None), kind, None)
        if any(not curves.empty for curves in getattr(component, "piecewise", {}).values()):
            raise unsupported(f"{SOURCE}, {kind}", "piecewise curves")
        static, dynamic = frames_of(network, kind)
        table = tables[kind] = _table(kind, _rows_in(scenario, static))
        for key, frame in dynamic.items():
            frame = frame if scenario is None else _rows_in(scenario, frame.T).T
            if frame.shape[1] and not re.fullmatch(INERT_SERIES, key):
                place = f"{table.place}, {key}"
                aligned = _at_snapshots(place, frame, network.snapshots)
                table.series[key] = {
                    str(name): as_numbers(column.to_numpy(), place, aligned.index)
                    for name, column in aligned.items()
                }
    # The object is solved by the PyPSA that is installed, whichever wrote its file.
    return Network(SOURCE, "", _table("snapshots", network.snapshot_weightings), tables)


def _at_snapshots(place: str, frame: Any, snapshots: Any) -> Any:
    if frame.index.equals(snapshots):
        return frame
    check_distinct(map(str, frame.index), place)
    if len(lacking := snapshots[~snapshots.isin(frame.index)]):
        raise InputError(
            f"{place}: the series has other times than the snapshots, and no row for "
            f"{listed(map(str, lacking), 1)}: index it by n.snapshots"
        )
    return frame.reindex(snapshots)


def _rows_in(scenario: object, frame: Any) -> Any:
    if "scenario" not in frame.index.names:
        return frame
    return frame[frame.index.get_level_values("scenario") == scenario].droplevel("scenario")


def _table(kind: str, frame: Any) -> Table:
    static = {str(key): column.tolist() for key, column in frame.items()}
    return Table(f"{SOURCE}, {kind}", list(map(str, frame.index)), static)
