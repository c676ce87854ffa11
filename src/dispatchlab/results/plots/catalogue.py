"""The pictures of one solve, by name."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from dispatchlab.case import Case
from dispatchlab.case.devices import DEVICE_KINDS, KIND_OF_TABLE, ByKinds, sources
from dispatchlab.case.reserves import has_products, products
from dispatchlab.errors import InputError, UnsupportedError, suggestion
from dispatchlab.results.plots.budgets import budget_use, budgets_of
from dispatchlab.results.plots.commitment import commitment_chart
from dispatchlab.results.plots.curves import cost_curves
from dispatchlab.results.plots.days import FEWEST_DAYS, days_long, periods_a_day
from dispatchlab.results.plots.devices import pictures_of
from dispatchlab.results.plots.emission import unit_emission
from dispatchlab.results.plots.flows import tie_flows
from dispatchlab.results.plots.network import network_map
from dispatchlab.results.plots.outputs import unit_outputs
from dispatchlab.results.plots.prices import three_prices
from dispatchlab.results.plots.profiles import unit_profiles
from dispatchlab.results.plots.progress import bound_and_cost
from dispatchlab.results.plots.reserves import reserve_products
from dispatchlab.results.plots.scenarios import scenario_outputs
from dispatchlab.results.plots.security import outage_loadings, rated_lines
from dispatchlab.results.plots.solved import Solved
from dispatchlab.results.plots.stack import dispatch_stack, layers_of
from dispatchlab.results.plots.year import duration_curves, heat_maps, monthly_energy


@ByKinds
def OPTIONS() -> dict[str, tuple[str, ...]]:
    return {
        "dispatch": ("period",),
        "commitment": (),
        "curves": ("period", "units"),
        "flows": ("period",),
        "network": ("period",),
        **{kind.table: ("units",) for kind in DEVICE_KINDS if pictures_of(kind).has_picture},
        "emission": (),
        "reserves": (),
        "security": ("period",),
        "profiles": ("units",),
        "budgets": (),
        "duration": ("units",),
        "heatmap": ("units",),
        "monthly": (),
        "prices": (),
        "scenarios": (),
        "progress": (),
    }


def pictures(solved: Solved) -> dict[str, Figure]:
    """Those that have something to show."""
    dull = {"progress": len(solved.trace) < 3, "commitment": solved.case.problem == "dispatch"}
    dull["network"] = len(solved.case.areas) < 3
    dull["reserves"] = not has_products(solved.case)
    dull |= {kind: days_long(solved.case) < days for kind, days in FEWEST_DAYS.items()}
    dull["prices"] = solved.pricing not in ("relaxed", "convex-hull")
    kinds = [kind for kind in OPTIONS if not (dull.get(kind) or _obstacle(solved, kind))]
    return {kind: picture(solved, kind) for kind in kinds}


def picture(
    solved: Solved, kind: str, period: int | None = None, units: Sequence[str] | None = None
) -> Figure:
    case, units = solved.case, [units] if isinstance(units, str) else units
    _check(case, kind, period, units)
    if obstacle := _obstacle(solved, kind):
        raise UnsupportedError(f"there is no {kind} picture: {obstacle}")
    if kind == "progress":
        return bound_and_cost(case, solved.trace, solved.seconds["total"])
    if kind == "prices":
        return three_prices(solved)
    if kind == "curves":
        return _curves(solved, period, units)
    if kind == "network":
        assert solved.congestion is not None
        return network_map(solved.congestion, solved.part_arrays, period)
    if kind in ("flows", "security"):
        assert solved.flows is not None
        draw = tie_flows if kind == "flows" else outage_loadings
        return draw(case, solved.flows if period is None else solved.flows.loc[[period]])
    assert solved.dispatch is not None and solved.commitment is not None and solved.fuel is not None
    if kind == "commitment":
        return commitment_chart(case, solved.dispatch, solved.commitment)
    if own := KIND_OF_TABLE.get(kind):
        names = list(own.of(case) if units is None else dict.fromkeys(units))
        return pictures_of(own)(own, case).picture(names, solved)
    if kind == "emission":
        assert solved.audit is not None and solved.audit.emission is not None
        return unit_emission(case, solved.audit.emission, solved.emission_shadow_price)
    if kind == "reserves":
        return reserve_products(case, solved.reserves or {}, solved.product_prices)
    if kind == "profiles":
        return unit_profiles(case, units, solved.dispatch)
    if kind == "scenarios":
        return scenario_outputs(case, solved.scenarios)
    if kind == "budgets":
        return budget_use(case, solved.dispatch, solved.budget_prices or {})
    if kind in ("duration", "heatmap"):
        over_time = duration_curves if kind == "duration" else heat_maps
        chosen = None if units is None else list(dict.fromkeys(units))
        return over_time(case, solved.dispatch, solved.prices, chosen)
    if kind == "monthly" or (period is None and len(case.periods) > 1):
        layers = layers_of(case, solved.dispatch, solved.unserved, solved.surplus, solved.losses)
        if kind == "monthly":
            return monthly_energy(case, layers)
        return dispatch_stack(case, layers, solved.prices)
    return unit_outputs(case, period or 1, solved.dispatch, solved.fuel, solved.prices)


def _check(case: Case, kind: str, period: int | None, units: Sequence[str] | None) -> None:
    if kind not in OPTIONS:
        raise InputError(f"no picture '{kind}'; {suggestion(str(kind), OPTIONS)}")
    for option, value in (("period", period), ("units", units)):
        if value is not None and option not in OPTIONS[kind]:
            raise InputError(f"the {kind} picture takes no {option}")
    if period is not None and not (isinstance(period, int | np.integer) and period in case.periods):
        raise InputError(f"period must be from 1 to {len(case.periods)}, not {period!r}")
    if units is not None and not len(units):
        raise InputError("units must name at least one unit")
    noun, known = "unit", list(sources(case) if kind in ("duration", "heatmap") else case.units)
    if own := KIND_OF_TABLE.get(kind):
        noun, known = own.noun, list(own.of(case))
    for name in units if units is not None and known else ():
        if name not in known:
            raise InputError(f"no {noun} {name!r}; {suggestion(str(name), known)}")


def _obstacle(solved: Solved, kind: str) -> str | None:
    if kind == "progress":
        return None if solved.trace else "no solver reported a cost or a bound"
    if kind == "prices" and not solved.verified:
        return "there is no verified schedule"
    if lack := _lack(solved.case, kind):
        return lack
    return "there is no schedule" if solved.dispatch is None and kind != "curves" else None


def _lack(case: Case, kind: str) -> str | None:
    if kind == "security" and case.contingencies:
        # SciPy is slow to import, and only a case with contingencies needs it here.
        from dispatchlab.case.outages import outages

        if not outages(case).kept:
            return "every contingency is left out, as the notes say"
        return None if rated_lines(case) else "no line has a limit after an outage"
    needs = {
        "flows": (case.ties, "ties"),
        "network": (case.ties, "ties"),
        **{own.table: (own.of(case), f"{own.noun}s") for own in DEVICE_KINDS},
        "emission": (case.has_emissions, "emission: give its units a column e1"),
        "reserves": (products(case), "reserves"),
        "security": (case.contingencies, 'contingencies: load it with contingencies="all"'),
        "profiles": (any(unit.profile for unit in case.units.values()), "unit with a profile"),
        "heatmap": (periods_a_day(case), "periods of which a whole number, above 1, make a day"),
        "budgets": (budgets_of(case), "unit with an energy_max"),
        "scenarios": (case.scenarios, "scenarios"),
    }
    has, what = needs.get(kind, (True, ""))
    return None if has else f"the case has no {what}"


def _curves(solved: Solved, period: int | None, units: Sequence[str] | None) -> Figure:
    """The operating point is that of the peak, unless another period is asked for."""
    case, running, price = solved.case, {}, None
    names = list(case.units if units is None else units)
    t = period - 1 if period else int(np.sum(list(case.demand.values()), axis=0).argmax())
    if solved.dispatch is not None and solved.commitment is not None:
        mw, on = solved.dispatch.iloc[t].to_dict(), solved.commitment.iloc[t].to_dict()
        running = {g: mw[g] for g in names if on[g]}
    if solved.prices is not None:
        local = solved.prices.iloc[t][list({case.units[g].area for g in names})]
        price = float(local.mean()) if np.allclose(local, local.mean(), atol=0) else None
    # Where emission counts, a unit need not burn the cheapest fuel that gives its output.
    burnt = solved.fuel.iloc[t].to_dict() if case.has_emissions and solved.fuel is not None else {}
    fuels = {str(g): fuel for g, fuel in burnt.items() if isinstance(fuel, str)}
    return cost_curves(case, names, t + 1, running, price, fuels)
