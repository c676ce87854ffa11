"""What a page and a notebook say of a result, beside its tables."""

from dispatchlab.case.devices import kinds_in
from dispatchlab.results.report.devices import LISTED_KINDS, listing_of
from dispatchlab.results.report.emission_facts import emission_facts, is_cleanest
from dispatchlab.results.report.terminal import OFF, figure, percent
from dispatchlab.results.result import Result

PRICINGS = {
    "fixed": "with discrete choices held fixed",
    "relaxed": "with discrete choices relaxed",
    "convex-hull": "over the convex hull of each source's schedules",
    "lagrangian": "as the method's best multipliers",
    "weighted": "of the costs as weighted by efficiency",
}


def title_of(result: Result) -> str:
    case = result.case
    return f"{case.name}: {case.title}" if case.title else case.name


def expectations(result: Result) -> str:
    count = len(result.case.scenarios)
    return f"{count:,}, and costs, outputs and prices are their expectations" if count else ""


def facts_of(result: Result) -> dict[str, str]:
    case = result.case
    costs = [f"{k} {cost:,.2f}" for k, cost in (result.cost_breakdown or {}).items() if cost]
    sizes = {"units": case.units, "periods": case.periods, "areas": case.areas}
    leading, following = (
        {name.capitalize(): fact for name, fact in part.items()} for part in emission_facts(result)
    )
    return {
        "Problem": "; ".join([case.problem, *(f"{k}: {len(v):,}" for k, v in sizes.items())]),
        "Scenarios": expectations(result),
        "Solved by": result.method
        or " on ".join(filter(None, (result.formulation, result.solver))),
        "Slots": ", ".join(f"{slot}={name}" for slot, name in result.slots.items()),
        "Segments": figure(result.segments, ","),
        "Status": result.status,
        **leading,
        "True cost": figure(result.cost) and f"{figure(result.cost)} {case.currency}",
        "Of which": ", ".join(costs) if len(costs) > 1 else "",
        "Objective": figure(result.objective)
        if result.segments and not is_cleanest(result)
        else "",
        "Bound": figure(result.bound),
        "Gap": percent(result.gap),
        **following,
        **{name.capitalize(): fact for name, fact in pricing_facts(result).items() if fact},
        "Evaluations": figure(result.evaluations, ","),
        "Seconds": figure(result.seconds.get("total"), ".2f"),
    }


def pricing_facts(result: Result) -> dict[str, str]:
    system = result.system_lost_opportunity or 0
    return {
        "pricing": "" if result.pricing == "fixed" else result.pricing,
        "hull bound": figure(result.hull_bound),
        "congestion rent": figure(result.congestion_rent or None, ",.2f"),
        "lost opportunity": figure(result.lost_opportunity, ",.2f")
        + f", and the system's {system:,.2f}" * (system >= 0.005),
    }


def warnings_of(result: Result) -> list[str]:
    broken = f"The schedule breaks {len(result.violations):,} rule(s): see Violations below."
    return [*result.diagnosis, *([broken] if result.violations else [])]


def captions_of(result: Result) -> dict[str, str]:
    case = result.case
    money, schedule = case.currency or "currency", "Each unit's output in MW."
    if len(result.case.periods) > 1:
        has_fuels = result.fuel is not None and not result.fuel.empty
        schedule += f" A dot ({OFF}) marks a unit that is off."
        schedule += " The fuel is in brackets." if has_fuels else ""
    remarks = (listing_of(kind).on_the_schedule for kind in kinds_in(result.case))
    schedule = " ".join([schedule, *filter(None, remarks)])
    is_named = any(tie.name for tie in result.case.ties)
    way = "from a tie's first area to its second" if is_named else "along the arrow"
    means = " Means are over the horizon: the files have each period." * (len(case.periods) > 1)
    return {
        "schedule": schedule,
        "scenario_costs": "Each with the costs of the shared starts. Unserved is in MWh.",
        "periods": f"Power in MW, and the cost of each period in {money}.",
        "prices": f"In {money} per MWh, a column an area, {PRICINGS[result.pricing]}.",
        "price_parts": f"In {money} per MWh. Energy is the mean price by demand.{means}",
        "line_prices": f"What one more MW of a tie's limits would save, in {money} per MWh.{means}",
        "flows": f"In MW, positive {way}.",
        "unserved": "In MW, a column an area.",
        "surplus": "The MW that are dumped, a column an area.",
        "settlement": f"Energy in MWh, and the rest in {money}.",
        "emission": "Over the horizon, starts included.",
        **{name: listing_of(kind).caption for name, kind in LISTED_KINDS.items()},
        "reserve_products": "In MW. Counted adds the products that count toward this one. "
        f"Prices are in {money} per MW and hour.",
        "reserve_holders": "The MW that each unit or device holds.",
        "budgets": f"In MWh. The price is what one more MWh would save, in {money}.",
        "held_off": "The periods in which a profile keeps a unit off.",
        "interface_flows": "Each weighted sum of flows in MW, and the limit in its direction.",
        "overloads": "The worst MW beyond a limit, before or after an outage, which are paid for.",
        "binding_contingencies": "Flows after an outage that are at a limit, or set an overload.",
    }
