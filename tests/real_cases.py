"""Seeded tiny cases with profiles, stores, emissions, reserve products and outages that bind."""

from dataclasses import replace
from math import exp, inf
from random import Random

from oracle import islands
from random_cases import (
    ANY_COST,
    CONVEX,
    random_unit,
    with_commitment,
    with_losses,
    with_ramps,
    with_valve_points,
)

from dispatchlab.case import (
    Case,
    ExchangeLimits,
    Interface,
    Offer,
    Product,
    Profile,
    Renewable,
    Store,
    StoreProfile,
    Tie,
    TieProfile,
)

# The ends of each line. The last of these grids has a spur, whose outage would split it.
GRIDS = ("ab ab ba", "ab bc ac ab", "ab bc ca cb ac", "ab bc cd da ac bd", "ab bc ac ba cd")


def real_case(seed):
    random = Random(seed)
    case = plain_case(random)
    for share, feature in (
        (0.4, with_negative_prices),
        (0.45, with_profiles),
        (0.4, with_renewable),
        (0.45, with_stores),
        (0.38, with_budget),
        (0.5, with_emissions),
        (0.45, with_products),
    ):
        if random.random() < share:
            case = feature(random, case)
    if case.ties:
        for share, feature in (
            (0.65, with_lossy_tie),
            (0.7, with_outages),
            (0.6, with_overloads),
            (0.6, with_interface),
        ):
            if random.random() < share:
                case = feature(random, case)
    return case


def varying_case(seed):
    """A real case with a surplus price, least rates, and stores and ties that vary."""
    case, random = real_case(seed), Random(f"varying {seed}")
    if not case.storage and random.random() < 0.6:
        case = with_stores(random, case)
    for share, feature in (
        (0.5, with_surplus),
        (0.6, with_least_rates),
        (0.7, with_store_profiles),
        (0.8, with_tie_profiles),
    ):
        if random.random() < share:
            case = feature(random, case)
    return case


def sometimes(random, share, value, otherwise=None):
    return value if random.random() < share else otherwise


def series(random, case, values):
    return tuple(random.choice(values) for _ in case.periods)


def with_units(case, change):
    return replace(case, units={name: change(unit) for name, unit in case.units.items()})


def plain_case(random):
    """One area, with or without losses, or a grid."""
    problem = random.choice(["dispatch", "commitment"])
    ends = sometimes(random, 0.6, random.choice(GRIDS).split(), [])
    areas = sorted(set("".join(ends))) or ["system"]
    losses, valves = not ends and random.random() < 0.3, random.random() < 0.08
    periods = random.choice([1, 2] if losses or valves else [1, 2, 3, 3, 4])
    units = []
    for g in range(random.randint(2, 4)):
        unit = random_unit(random, random.choice(("linear", *ANY_COST)), areas[g % len(areas)])
        if problem == "commitment" and random.random() < 0.7:
            unit = with_commitment(random, unit)
        if random.random() < 0.4:
            unit = with_ramps(random, unit)
        units.append(with_valve_points(random, unit) if valves and g < 2 else unit)

    low, high = sum(max(0, u.p_min) for u in units), sum(u.p_max for u in units)
    least = 0.05 if problem == "commitment" else 0.25
    totals = [low + (high - low) * random.uniform(least, 0.7) for _ in range(periods)]
    weights = {area: random.randint(1, 4) for area in areas}
    caps = ExchangeLimits(random.choice([inf, 15, 25]), random.choice([15, 25]))
    case = Case(
        units={f"G{g}": unit for g, unit in enumerate(units)},
        demand={
            area: [round(total * weight / sum(weights.values())) for total in totals]
            for area, weight in weights.items()
        },
        reserve=sometimes(random, 0.25, [random.choice([0, 5, 10]) for _ in totals], ()),
        problem=problem,
        hours_per_period=random.choice([0.5, 1, 2]),
        ties=random_lines(random, ends),
        exchange_limits=sometimes(random, 0.25 * bool(ends), {random.choice(areas): caps}, {}),
        shed_price=random.choice([None, 90, 90, 400, 400]),
    )
    return with_losses(random, case) if losses else case


def random_lines(random, ends):
    lines = [
        Tie(
            *pair,
            name=f"L{row}",
            limit=random.choice([inf, 15, 20, 30, 45]),
            reverse_limit=sometimes(random, 0.15, random.choice([10, 25])),
            cost=sometimes(random, 0.15, 2, 0),
            reactance=random.choice([0.1, 0.1, 0.2, 0.3]),
        )
        for row, pair in enumerate(ends, 1)
    ]
    for share, change in (
        (0.3, {"reactance": 0}),
        (0.25, {"phase_shift": random.choice([-1, 0.5])}),
        (0.15, {"forced_flow": random.choice([-3, 3])}),
        (0.3, {"in_service": False}),
    ):
        if lines and random.random() < share:
            row = random.randrange(len(lines))
            lines[row] = replace(lines[row], **change)
    return lines


def with_negative_prices(random, case):
    """A source that is paid to run, and can cover the demand, so that burning energy pays."""
    size, count = max(map(sum, zip(*case.demand.values(), strict=True))) + 40, len(case.periods)
    prices = series(random, case, [-30, -15, -15, 45])
    paid = Renewable((0,) * count, (size,) * count, random.choice(case.areas), prices)
    return replace(case, renewables={**case.renewables, "paid": paid})


def with_profiles(random, case):
    def profiled(unit):
        low, high = unit.p_min, unit.p_max
        # No range lies wholly within a zone or between two fuels.
        columns = {
            "p_max": [None, high - 5, high - 14, *[low - 4] * (low > 4)],
            "p_min": [None, low + 6, low + 15],
            "status": [None, None, False, *[True] * (case.problem == "commitment")],
            "cost_factor": [None, 0.5, 1.5, 3],
            "c1_extra": [None, -45, -8, 12],
        }
        drawn = {k: series(random, case, v) for k, v in columns.items() if random.random() < 0.4}
        if "p_max" in drawn:
            # A unit that is derated below its minimum is neither held on nor given a minimum.
            derated = [mw is not None and mw < low for mw in drawn["p_max"]]
            for k in {"status", "p_min"} & drawn.keys():
                drawn[k] = [None if off else v for off, v in zip(derated, drawn[k], strict=True)]
        return replace(unit, profile=Profile(**drawn)) if drawn else unit

    return with_units(case, lambda unit: sometimes(random, 0.7, profiled(unit), unit))


def with_renewable(random, case):
    """Wind, or a load that answers to the price."""
    none, area = (0,) * len(case.periods), random.choice(case.areas)
    prices = sometimes(random, 0.5, series(random, case, [-5, 8, 25]), ())
    wind = Renewable(series(random, case, [0, 2]), series(random, case, [4, 15, 30]), area, prices)
    load = Renewable(series(random, case, [-10, -25]), none, area, series(random, case, [20, 60]))
    return replace(case, renewables={**case.renewables, "R": sometimes(random, 0.6, wind, load)})


def with_stores(random, case):
    def store():
        low, high, cyclic = random.choice([0, 0, 3]), random.choice([8, 20, 40]), random.random()
        ends = {
            "initial_energy": random.choice([None, high / 2, high]),
            "final_energy": random.choice([None, None, low + 4]),
        }
        return Store(
            energy_min=low,
            energy_max=high,
            charge_max=random.choice([10, 25]),
            discharge_max=random.choice([8, 15, 25]),
            area=random.choice(case.areas),
            charge_efficiency=random.choice([1, 0.9, 0.7]),
            discharge_efficiency=random.choice([1, 0.9, 0.8]),
            standing_loss=random.choice([0, 0.02, 0.1]),
            charge_cost=random.choice([0, 0, 1]),
            discharge_cost=random.choice([0, 0, 2]),
            simultaneous=random.random() < 0.25,
            inflow=sometimes(random, 0.4, series(random, case, [0, 4, 20]), ()),
            **({"cyclic": True} if cyclic < 0.35 else ends),
        )

    return replace(case, storage={f"S{s}": store() for s in range(random.choice([1, 1, 2]))})


def merit_order(case, key):
    """A rough schedule, as (unit, MW) for every period, that loads units in the order of `key`."""
    units = sorted(case.units.values(), key=key)
    for demand in zip(*case.demand.values(), strict=True):
        left = sum(demand) - sum(unit.p_min for unit in units)
        for unit in units:
            extra = min(max(0, left), unit.p_max - unit.p_min)
            left -= extra
            yield unit, unit.p_min + extra


def rough_price(unit):
    if unit.curve:
        return (unit.curve[-1][1] - unit.curve[0][1]) / (unit.p_max - unit.p_min)
    return unit.segments[0].c1 + unit.segments[0].c2 * (unit.p_min + unit.p_max)


def with_budget(random, case):
    """On the cheapest unit, which would otherwise run the most."""
    name, unit = min(case.units.items(), key=lambda item: rough_price(item[1]))
    low = max(0, unit.p_min)
    mw = low + (unit.p_max - low) * random.uniform(0.05, 0.35)
    budget = round(mw * len(case.periods) * case.hours_per_period)
    return replace(case, units={**case.units, name: replace(unit, energy_max=budget)})


def emission_at(unit, mw):
    s = next((s for s in unit.segments if mw <= s.p_max), unit.segments[-1])
    return s.e2 * mw**2 + s.e1 * mw + s.e0 + s.e_exp * exp(s.e_rate * mw)


def with_emissions(random, case):
    """Convex curves, one for each fuel, with a cap or a price. Cheap units tend to be dirty."""

    def emitting(unit):
        def segment(s):
            curved = {"e_exp": random.choice([0.5, 2]), "e_rate": random.choice([0.02, 0.035])}
            return replace(
                s,
                e2=random.choice([0, 0, 0.004, 0.01]),
                e1=round(random.uniform(0.3, 1.5) * 25 / (10 + rough_price(unit)), 2),
                e0=random.choice([0, 2, 6]),
                **sometimes(random, 0.35, curved, {}),
            )

        start = random.choice([0, 5, 15]) if case.problem == "commitment" else 0
        return replace(unit, segments=tuple(map(segment, unit.segments)), startup_emission=start)

    def emitted(key):
        return case.hours_per_period * sum(emission_at(*run) for run in merit_order(case, key))

    case = with_units(case, emitting)
    clean, cheap = emitted(lambda u: emission_at(u, u.p_max) / u.p_max), emitted(rough_price)
    cap = (clean + cheap) / 2 * random.uniform(0.7, 1)
    if "paid" in case.renewables and case.problem == "commitment":
        cap /= 3
    capped, priced = random.choice([(True, False), (True, False), (True, True), (False, True)])
    return replace(
        case,
        emission_cap=max(1, round(cap, 1)) if capped else None,
        emission_price=random.choice([5, 30]) if priced else 0,
    )


def with_products(random, case):
    def product(direction, minutes, toward=()):
        return Product(
            requirement=series(random, case, [3, 6, 12]),
            direction=direction,
            minutes=random.choice(minutes),
            areas=sometimes(random, 0.25 * bool(case.ties), tuple(case.areas[:2]), ()),
            counts_toward=toward,
            shortfall_price=random.choice([None, 15, 60, 60]),
        )

    spinning = ("spinning",) if any(case.reserve) else ()
    products = {"slow": product("up", [None, 15], sometimes(random, 0.6, spinning, ()))}
    if random.random() < 0.65:
        products["fast"] = product("up", [None, 5, 10], ("slow",))
    if random.random() < 0.65:
        products["down"] = product("down", [None, 5, 10])
    offered = [name for name in products if random.random() < 0.75]

    def offering(holder, names, can_be_off=False):
        offers = []
        for name in names:
            product = products.get(name, Product())
            if holder.area in (product.areas or case.areas) and random.random() < 0.75:
                off = can_be_off and product.direction == "up" and random.random() < 0.6
                mw, price = random.choice([inf, 4, 10]), random.choice([0, 1, 3, 7])
                offers.append(Offer(name, mw, price, random.choice([5, 15]) if off else 0))
        return replace(holder, offers=tuple(offers))

    def devices(records):
        return {name: offering(record, [*offered, *spinning]) for name, record in records.items()}

    def ramped(unit):
        """Minutes limit only a unit that has ramps."""
        return replace(unit, ramp_up=min(unit.ramp_up, 40), ramp_down=min(unit.ramp_down, 40))

    case = sometimes(random, 0.6, with_units(case, ramped), case)
    commitment = case.problem == "commitment"
    return replace(
        case,
        reserves=products,
        units={name: offering(unit, offered, commitment) for name, unit in case.units.items()},
        renewables=devices(case.renewables),
        storage=devices(case.storage),
    )


def with_lossy_tie(random, case):
    tie = Tie(
        *random.sample(case.areas, 2),
        name="link",
        limit=random.choice([10, 25, 40, inf]),
        reverse_limit=sometimes(random, 0.25, 8),
        cost=random.choice([0, 0, 1]),
        efficiency=random.choice([0.8, 0.9, 0.95]),
    )
    return replace(case, ties=(*case.ties, tie))


def with_outages(random, case):
    lines = [tie.name for tie in case.ties if tie.reactance is not None]
    outages = {name: (name,) for name in random.sample(lines, random.choice([1, 2, len(lines)]))}
    if random.random() < 0.7:
        outages["double"] = tuple(random.sample(lines, 2))

    def parts(without):
        left = [t for t in case.ties if t.reactance is not None and t.in_service]
        return len(islands(case.areas, [tie for tie in left if tie.name not in without]))

    outages = {name: lost for name, lost in outages.items() if parts(lost) == parts(())}

    def rated(tie):
        limit = 30 if tie.limit == inf else tie.limit * random.choice([0.8, 1.2, 1.5])
        return replace(tie, emergency_limit=sometimes(random, 0.45, limit))

    return replace(case, ties=[rated(tie) for tie in case.ties], contingencies=outages)


def with_overloads(random, case):
    def softened(tie):
        if tie.limit == inf or random.random() < 0.3:
            return tie
        price = random.choice([3, 10, 40])
        return replace(tie, limit=random.choice([tie.limit, 5, 8]), overload_price=price)

    return replace(case, ties=[softened(tie) for tie in case.ties])


def with_interface(random, case):
    weights = {tie.name: random.choice([1, 1, -1, 0.5]) for tie in random.sample(case.ties, 2)}
    interface = Interface(weights, random.choice([6, 10, 18]), sometimes(random, 0.4, 5))
    return replace(case, interfaces={"cut": interface})


def with_surplus(random, case):
    """Often with wind that must be taken, and is at times more than the demand."""
    if random.random() < 0.6:
        peak = max(map(sum, zip(*case.demand.values(), strict=True)))
        mw = series(random, case, [0, peak // 2, peak + 10])
        forced = Renewable(mw, mw, random.choice(case.areas))
        case = replace(case, renewables={**case.renewables, "forced": forced})
    return replace(case, surplus_price=random.choice([0, 4, 20, 70]))


def with_least_rates(random, case):
    def slow(store):
        return replace(
            store, charge_min=random.choice([0, 4, 9]), discharge_min=random.choice([0, 5, 8])
        )

    return replace(case, storage={name: slow(store) for name, store in case.storage.items()})


def some_series(random, case, columns):
    return {
        k: series(random, case, [None, *v]) for k, v in columns.items() if random.random() < 0.4
    }


def with_store_profiles(random, case):
    def profiled(store):
        columns = {
            "energy_min": [0, 2, 6],
            "energy_max": [7, 1.5 * store.energy_max],
            "charge_min": [0, 6],
            "charge_max": [9, 35],
            "discharge_min": [0, 7],
            "discharge_max": [8, 30],
            "charge_efficiency": [1, 0.6],
            "discharge_efficiency": [1, 0.7],
            "standing_loss": [0, 0.2],
            "charge_cost": [-4, 0, 6],
            "discharge_cost": [0, 9],
            "simultaneous": [True, False],
        }
        return replace(store, profile=StoreProfile(**some_series(random, case, columns)))

    return replace(case, storage={name: profiled(store) for name, store in case.storage.items()})


def with_tie_profiles(random, case):
    def profiled(tie):
        columns = {
            "limit": [6, 18, 50, inf],
            "reverse_limit": [4, 30, inf],
            "emergency_limit": [12, 40, inf],
            "cost": [0, 1, 6],
        }
        if random.random() < 0.4:
            columns["forced_flow"] = [0, -2, 3]
        if tie.overload_price is not None:
            columns["overload_price"] = [1, 60]
        if tie.reactance is None:
            columns["efficiency"] = [1, 0.7]
        return replace(tie, profile=TieProfile(**some_series(random, case, columns)))

    if case.ties and all(tie.name != "link" for tie in case.ties) and random.random() < 0.5:
        case = with_lossy_tie(random, case)
        case = replace(case, ties=(*case.ties[:-1], replace(case.ties[-1], efficiency=1)))
    return replace(case, ties=[sometimes(random, 0.6, profiled(tie), tie) for tie in case.ties])


def twins_case(seed):
    """Like units that one thing tells apart, and a dear unit that can make up the rest.

    Whatever orders or merges the twins as if they were the same gets some of these wrong.
    """
    random = Random(seed)
    problem, periods = random.choice(["dispatch", "commitment"]), random.randint(2, 3)
    if problem == "commitment":
        twin = with_commitment(random, random_unit(random, random.choice(CONVEX)))
        twin = replace(twin, shutdown_output_limit=inf, must_run=False)
    else:
        twin = random_unit(random, random.choice(["fuels", "bent curve", "zone"]))
    count, hours = random.choice([2, 2, 3]), random.choice([0.5, 1, 2])
    low, high = max(0, twin.p_min), twin.p_max
    better, worse, settings = random.choice(DIFFERENCES)(random, twin, periods, hours)
    twins = [better, *[worse] * (count - 1)][:: random.choice([1, -1])]
    dear = random_unit(random, "linear")
    dear = replace(dear, segments=(replace(dear.segments[0], p_min=0, p_max=count * high, c1=95),))
    least = count * low + 5 if problem == "dispatch" or twin.initially_on else low + 5
    demand = [round(random.uniform(least, 0.8 * count * high)) for _ in range(periods)]
    return Case(
        units={**{f"T{g}": unit for g, unit in enumerate(twins)}, "dear": dear},
        demand={"system": demand},
        problem=problem,
        hours_per_period=hours,
        **settings,
    )


def by_profile(random, twin, periods, hours):
    column, value = random.choice(
        [
            ("p_max", twin.p_min + 8),
            ("p_min", twin.p_max - 8),
            ("status", False),
            ("cost_factor", 1.5),
            ("c1_extra", 10),
        ]
    )
    changed = random.sample(range(periods), random.randint(1, periods))
    profile = Profile(**{column: [value if t in changed else None for t in range(periods)]})
    return twin, replace(twin, profile=profile), {}


def by_offer(random, twin, periods, hours):
    product = Product((15,) * periods, random.choice(["up", "down"]), shortfall_price=80)
    poorer = random.choice([(), (Offer("R", 3, 1),), (Offer("R", inf, 25),)])
    better = replace(twin, offers=(Offer("R", inf, 1),))
    return better, replace(twin, offers=poorer), {"reserves": {"R": product}}


def by_budget(random, twin, periods, hours):
    budget = (max(0, twin.p_min) + random.choice([3, 8])) * periods * hours
    return twin, replace(twin, energy_max=budget), {}


def by_emission(random, twin, periods, hours):
    def emitting(**terms):
        return replace(twin, segments=tuple(replace(s, **terms) for s in twin.segments))

    more = random.choice([{"e1": 1}, {"e2": 0.01}, {"e_exp": 2, "e_rate": 0.035}])
    cap = (0.6 * twin.p_max + 2 * max(0, twin.p_min)) * periods * hours / 1.5
    settings = random.choice([{"emission_price": 20}, {"emission_cap": round(cap)}])
    return emitting(e1=0.4), emitting(**{"e1": 0.4, **more}), settings


DIFFERENCES = (by_profile, by_offer, by_budget, by_emission)
