"""The optimum of a small case from a textbook model, written directly in SCIP.

It follows the specification alone: it reads the fields of the case's records, and shares no code
with the product's models, verifier or helpers. Periods are numbered from 0 here.
"""

from collections import defaultdict
from dataclasses import asdict, replace
from itertools import pairwise
from math import inf, radians

from dispatchlab.case import Offer, Product, Profile

SPINNING = "spinning"
ROUNDING = 1e-7
SETTINGS = {
    "limits/gap": 1e-8,
    "limits/absgap": 1e-8,
    "limits/time": 60,
    # At 1e-8, and with dual reductions, SCIP 10.0 has called a feasible case infeasible.
    "numerics/feastol": 1e-7,
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "constraints/nonlinear/tightenlpfeastol": False,
    "nlp/disable": True,
    # Without presolve, the symmetry handling of SCIP 10.0 cuts off optima, and can crash.
    "misc/usesymmetry": 0,
}


def optimum(case, minimise="cost", presolve=True):
    """The least cost or the least emission, or None where there is no schedule."""
    import pyscipopt as scip

    oracle = Oracle(case, scip)
    objective = {"cost": oracle.cost, "emission": oracle.emission}[minimise]
    return least(oracle.model, objective, presolve)


def two_stage_optimum(cases, weights, presolve=True):
    """The least expected cost of these cases, with the same statuses but for fast starts."""
    import pyscipopt as scip

    model = scip.Model()
    first, *others = every = [Oracle(case, scip, model) for case in cases]
    for other in others if first.case.problem == "commitment" else ():
        for unit, ours, theirs in zip(first.case.units.values(), first.on, other.on, strict=True):
            for t in () if unit.fast_start else first.periods:
                first.equal(ours[t], theirs[t])
    expected = first.total(w * own.cost for w, own in zip(weights, every, strict=True))
    return least(model, expected, presolve)


def least(model, objective, presolve):
    import pyscipopt as scip

    model.hideOutput()
    model.setHeuristics(scip.SCIP_PARAMSETTING.FAST)
    if not presolve:
        model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
    model.setParams(SETTINGS)
    model.setObjective(objective)
    model.optimize()
    status = model.getStatus()
    if status in ("infeasible", "inforunbd"):
        return None
    if status not in ("optimal", "gaplimit"):
        raise RuntimeError(f"the oracle did not finish: {status}")
    return model.getObjVal()


def given(value, default):
    return default if value is None else value


def cell(series, t, default):
    return given(series[t], default) if series else default


def during(record, t):
    """A store or a tie, with what its profile states for the period."""
    profile = asdict(record.profile) if record.profile else {}
    return replace(record, **{k: cell(v, t, getattr(record, k)) for k, v in profile.items()})


def output_range(unit, t):
    profile, low, high = unit.profile or Profile(), unit.segments[0].p_min, unit.segments[-1].p_max
    return max(low, cell(profile.p_min, t, low)), min(high, cell(profile.p_max, t, high))


def pieces(unit, low, high):
    """(start, end, segment) for each stretch of [low, high] that the unit may run on."""
    segments = unit.segments
    if unit.curve:
        segments = []
        for (x0, y0), (x1, y1) in pairwise(unit.curve if unit.curve[1:] else unit.curve * 2):
            slope = (y1 - y0) / (x1 - x0) if x1 > x0 else 0
            line = {"p_min": x0, "p_max": x1, "c2": 0, "c1": slope, "c0": y0 - slope * x0}
            segments.append(replace(unit.segments[0], **line))
    found = [(max(low, s.p_min), min(high, s.p_max), s) for s in segments]
    for zone_min, zone_max in unit.zones:
        below = [(start, min(end, zone_min), s) for start, end, s in found]
        above = [(max(start, zone_max), end, s) for start, end, s in found]
        found = below + above
    return [(start, end, s) for start, end, s in found if start <= end]


def start_cost(unit, hours_off):
    reached = [s.cost for s in unit.startups if s.hours_off <= hours_off + ROUNDING]
    return reached[-1] if reached else unit.startups[0].cost


def served_by(products, name):
    """The product itself, and all that it counts toward, directly or not."""
    return {name}.union(*(served_by(products, other) for other in products[name].counts_toward))


def islands(areas, lines):
    """The sets of areas that the lines join."""
    found = [{area} for area in areas]
    for line in lines:
        joined = [island for island in found if island & {line.from_area, line.to_area}]
        found = [island for island in found if island not in joined] + [set().union(*joined)]
    return found


def limits(record):
    return -given(record.reverse_limit, record.limit), record.limit


class Oracle:
    def __init__(self, case, scip, model=None):
        self.case, self.scip, self.model = case, scip, model or scip.Model()
        self.h = case.hours_per_period
        self.counted = [self.h * w for w in case.weights or [1] * len(case.periods)]
        self.periods = range(len(next(iter(case.demand.values()))))
        self.products = {SPINNING: Product(), **case.reserves}
        self.ties = {t.name or str(row): t for row, t in enumerate(case.ties, 1) if t.in_service}
        self.cost, self.emission = scip.Expr(), scip.Expr()
        self.supply = defaultdict(scip.Expr)  # by area and period
        self.export = defaultdict(scip.Expr)  # by area and period
        self.held = defaultdict(scip.Expr)  # by product and period
        self.outputs = defaultdict(list)  # the thermal units', by period
        self.on = []  # by unit and period

        for unit in case.units.values():
            self.add_unit(unit)
        for store in case.storage.values():
            self.add_store(store)
        for t in self.periods:
            for plant in case.renewables.values():
                self.add_renewable(plant, t)
            self.add_network(t)
            self.add_balance(t)
            self.add_requirements(t)
        self.at_most(self.emission, given(case.emission_cap, inf))
        self.cost += case.emission_price * self.emission

    def variable(self, low=0, high=inf):
        return self.model.addVar(lb=low if low > -inf else None, ub=high if high < inf else None)

    def binary(self):
        return self.model.addVar(vtype="B")

    def total(self, terms):
        return self.scip.quicksum(terms)

    def at_most(self, expression, limit):
        if limit < inf:
            self.model.addCons(self.scip.Expr() + expression <= limit)

    def within(self, low, expression, high, excess=0):
        self.at_most(expression - excess, high)
        self.at_most(-expression - excess, -low)

    def equal(self, left, right):
        self.model.addCons(self.scip.Expr() + left - right == 0)

    def above(self, *expressions):
        """A variable that is at least each of the expressions. It must never pay to raise it."""
        top = self.variable(-inf)
        for expression in expressions:
            self.at_most(expression - top, 0)
        return top

    # Thermal units

    def add_unit(self, unit):
        # Period −1 is the state before the horizon.
        on, output = {-1: int(unit.initial_hours > 0)}, {-1: unit.initial_output}
        for t in self.periods:
            on[t], output[t] = self.add_output(unit, t)
        self.on.append(on)
        start, stop = self.add_events(unit, on)
        self.at_most(self.total(self.counted[t] * output[t] for t in self.periods), unit.energy_max)

        ends = (unit.segments[0].p_min, unit.segments[-1].p_max, unit.initial_output or 0)
        big = sum(map(abs, ends))
        if given(output[-1], -inf) > min(unit.shutdown_limit, unit.shutdown_output_limit):
            self.equal(stop[0], 0)
        for t in self.periods:
            p, (up, down) = output[t], self.add_unit_reserves(unit, t, on[t])
            low, high = output_range(unit, t)
            self.at_most(p + up - high * on[t], 0)
            self.at_most(low * on[t] - (p - down), 0)
            self.at_most(p + up - big * (1 - start[t]), unit.startup_limit)
            if t + 1 in self.periods:
                self.at_most(p + up - big * (1 - stop[t + 1]), unit.shutdown_limit)
                self.at_most(p - big * (1 - stop[t + 1]), unit.shutdown_output_limit)
            if output[t - 1] is not None:
                unless_on = big * (2 - on[t - 1] - on[t])
                self.at_most(p + up - output[t - 1] - unless_on, self.h * unit.ramp_up)
                self.at_most(output[t - 1] - (p - down) - unless_on, self.h * unit.ramp_down)

    def add_output(self, unit, t):
        """Whether the unit is on, and its output. Each piece has a binary and an output."""
        profile, (low, high) = unit.profile or Profile(), output_range(unit, t)
        scale = unit.gcv_ref / unit.gcv if unit.gcv else 1
        factor = cell(profile.cost_factor, t, 1)
        chosen, parts = [], []
        for start, end, segment in pieces(unit, low, high):
            z, p = self.binary(), self.variable(min(0, start), max(0, end))
            self.at_most(start * z - p, 0)
            self.at_most(p - end * z, 0)
            self.cost += self.counted[t] * factor * scale * self.running_cost(segment, z, p)
            self.emission += self.counted[t] * self.running_emission(segment, z, p)
            chosen.append(z)
            parts.append(p)
        on, output = self.binary(), self.variable(min(0, low), max(0, high))
        self.equal(on, self.total(chosen))
        self.equal(output, self.total(parts))

        status = cell(profile.status, t, None)
        if status is not None:
            self.equal(on, int(status))
        elif low <= high and (unit.must_run or self.case.problem == "dispatch"):
            self.equal(on, 1)
        self.cost += self.counted[t] * cell(profile.c1_extra, t, 0) * output
        self.supply[unit.area, t] += output
        self.outputs[t].append(output)
        return on, output

    def running_cost(self, s, z, p):
        cost = s.c1 * p + s.c0 * z
        if s.c2:
            cost += self.above(s.c2 * p * p)
        if s.valve_e:
            wave = s.valve_e * self.scip.sin(s.valve_f * (s.p_min * z - p))
            cost += self.above(wave, -wave, 0)
        return cost

    def running_emission(self, s, z, p):
        emission = s.e1 * p + s.e0 * z
        if s.e2:
            emission += self.above(s.e2 * p * p)
        if s.e_exp:
            # A piece that is not chosen has p = 0, where the exponential is 1.
            emission += self.above(s.e_exp * self.scip.exp(s.e_rate * p)) - s.e_exp * (1 - z)
        return emission

    def add_events(self, unit, on):
        """Starts and stops, with their costs and the minimum times."""
        start, stop, h, before = {}, {}, self.h, abs(unit.initial_hours)
        for t in self.periods:
            start[t], stop[t] = self.binary(), self.binary()
            self.equal(start[t] - stop[t], on[t] - on[t - 1])
            self.at_most(start[t] + stop[t], 1)
            self.cost += unit.shutdown_cost * stop[t]
            self.emission += unit.startup_emission * start[t]

            if before + t * h < (unit.min_up if on[-1] else unit.min_down) - ROUNDING:
                self.equal(on[t], on[-1])
            for s in range(t):
                if (t - s) * h < unit.min_up - ROUNDING:
                    self.at_most(start[s] - on[t], 0)
                if (t - s) * h < unit.min_down - ROUNDING:
                    self.at_most(stop[s] + on[t], 1)

            if unit.startups:
                # Each way to have been off until now: since when, for how long, and whether so.
                spells = [(s, (t - s) * h, stop[s]) for s in range(t)]
                spells.append((0, before + t * h, 1 - on[-1]))
                costs = (
                    start_cost(unit, hours)
                    * (start[t] + stopped - 1 - self.total(on[k] for k in range(s, t)))
                    for s, hours, stopped in spells
                )
                factor = cell((unit.profile or Profile()).cost_factor, t, 1)
                self.cost += factor * self.above(0, *costs)
        return start, stop

    # Reserves

    def unit_offers(self, unit):
        """Its own offers, and a free one for each product that is open to all."""
        case = self.case
        holders = (*case.units.values(), *case.renewables.values(), *case.storage.values())
        offered = {offer.product for holder in holders for offer in holder.offers}
        free = [name for name in self.products if name not in offered or name not in case.reserves]
        return list({o.product: o for o in (*map(Offer, free), *unit.offers)}.values())

    def hold(self, offers, area, t, limit="mw"):
        """The MW held of each product that is offered, and that may be held in the area."""
        amounts = {}
        for offer in offers:
            areas = self.products[offer.product].areas
            if getattr(offer, limit) and (not areas or area in areas):
                amounts[offer.product] = mw = self.variable(0, getattr(offer, limit))
                self.held[offer.product, t] += mw
                self.cost += self.counted[t] * offer.price * mw
        return amounts

    def up_and_down(self, amounts):
        return [
            self.total(mw for name, mw in amounts.items() if self.products[name].direction == way)
            for way in ("up", "down")
        ]

    def add_unit_reserves(self, unit, t, on):
        """The upward and the downward reserve that the unit holds while on."""
        offers = self.unit_offers(unit)
        online = self.hold(offers, unit.area, t)
        for product in self.products.values():
            if product.minutes is not None:
                as_fast = self.total(
                    mw
                    for name, mw in online.items()
                    if self.products[name].direction == product.direction
                    and given(self.products[name].minutes, inf) <= product.minutes
                )
                ramp = unit.ramp_up if product.direction == "up" else unit.ramp_down
                self.at_most(as_fast, ramp * product.minutes / 60 if ramp < inf else inf)
        if offline := self.hold(offers, unit.area, t, "offline_mw"):
            most = max(0, output_range(unit, t)[1])
            self.at_most(self.total(offline.values()) - most * (1 - on), 0)
        return self.up_and_down(online)

    def add_requirements(self, t):
        for name, product in self.products.items():
            required = cell(product.requirement, t, 0)
            if name == SPINNING:
                required += cell(self.case.reserve, t, 0)
            serving = (other for other in self.products if name in served_by(self.products, other))
            met = self.total(self.held[other, t] for other in serving)
            if product.shortfall_price is not None:
                shortfall = self.variable()
                self.cost += self.counted[t] * product.shortfall_price * shortfall
                met += shortfall
            self.at_most(-met, -required)

    # Renewables and stores

    def add_renewable(self, plant, t):
        output = self.variable(plant.p_min[t], plant.p_max[t])
        up, down = self.up_and_down(self.hold(plant.offers, plant.area, t))
        self.at_most(output + up, plant.p_max[t])
        self.at_most(down - output, -plant.p_min[t])
        self.cost += self.counted[t] * cell(plant.c1, t, 0) * output
        self.supply[plant.area, t] += output

    def add_store(self, own):
        first = self.variable() if own.cyclic else given(own.initial_energy, own.energy_min)
        h, energy = self.h, first
        for t in self.periods:
            store = during(own, t)
            low, high = store.energy_min, store.energy_max
            charge = self.zero_or_within(store.charge_min, store.charge_max)
            discharge = self.zero_or_within(store.discharge_min, store.discharge_max)
            if not store.simultaneous:
                self.one_of(charge, store.charge_max, discharge, store.discharge_max)
            unspilled = self.variable(0, cell(store.inflow, t, 0))
            gain = store.charge_efficiency * charge - discharge / store.discharge_efficiency
            kept, energy = (1 - store.standing_loss) ** h * energy, self.variable(low, high)
            self.equal(energy, kept + h * (gain + unspilled))

            up, down = self.up_and_down(self.hold(store.offers, store.area, t))
            self.at_most(discharge - charge + up, store.discharge_max)
            self.at_most(charge - discharge + down, store.charge_max)
            self.at_most(h * up / store.discharge_efficiency - energy, -low)
            self.at_most(energy + h * down * store.charge_efficiency, high)
            self.cost += self.counted[t] * (
                store.charge_cost * charge + store.discharge_cost * discharge
            )
            self.supply[store.area, t] += discharge - charge
        if own.cyclic:
            self.equal(energy, first)
        self.within(given(own.final_energy, -inf), energy, inf)

    def zero_or_within(self, least, most):
        mw = self.variable(0, most)
        if least:
            runs = self.binary()
            self.at_most(least * runs - mw, 0)
            self.at_most(mw - most * runs, 0)
        return mw

    def one_of(self, first, first_max, second, second_max):
        is_first = self.binary()
        self.at_most(first - first_max * is_first, 0)
        self.at_most(second - second_max * (1 - is_first), 0)

    # The network

    def add_network(self, t):
        ties = {name: during(tie, t) for name, tie in self.ties.items()}
        flows, excess = {}, dict.fromkeys(ties, 0)
        for name, tie in ties.items():
            flows[name] = self.add_flow(tie, t)
            if tie.overload_price is not None:
                excess[name] = self.variable()
                self.cost += self.counted[t] * tie.overload_price * excess[name]
            low, high = limits(tie)
            self.within(low, flows[name], high, excess[name])
        for interface in self.case.interfaces.values():
            low, high = limits(interface)
            weighted = (w * flows.get(name, 0) for name, w in interface.weights.items())
            self.within(low, self.total(weighted), high)

        areas = list(self.case.demand)
        lines = {name: tie for name, tie in self.ties.items() if tie.reactance is not None}
        self.add_angles(lines, flows)
        for failed in self.case.contingencies.values():
            left = {name: line for name, line in lines.items() if name not in failed}
            splits = len(islands(areas, left.values())) > len(islands(areas, lines.values()))
            if len(left) < len(lines) and not splits:
                self.add_outage(ties, lines, left, flows, excess)

    def add_flow(self, tie, t):
        """The flow at the sending end, which is negative from `to_area` to `from_area`."""
        forward, backward = self.variable(), self.variable()
        if tie.efficiency < 1:
            # It cannot lose more than there is.
            most = self.all_power(t) / (1 - tie.efficiency)
            self.one_of(forward, most, backward, most)
        self.export[tie.from_area, t] += forward - tie.efficiency * backward
        self.export[tie.to_area, t] += backward - tie.efficiency * forward
        self.cost += self.counted[t] * tie.cost * (forward + backward)
        flow = forward - backward
        if tie.forced_flow:
            self.within(abs(tie.forced_flow), flow if tie.forced_flow > 0 else -flow, inf)
        return flow

    def all_power(self, t):
        case = self.case
        sources = [unit.segments[-1].p_max for unit in case.units.values()]
        sources += [plant.p_max[t] for plant in case.renewables.values()]
        sources += [during(store, t).discharge_max for store in case.storage.values()]
        sources += [-demand[t] for demand in case.demand.values()]
        return sum(max(0, mw) for mw in sources)

    def add_angles(self, lines, flows):
        """DC power flow on these lines. An angle is in radians × `base_mva`."""
        angle = {area: self.variable(-inf) for area in self.case.demand}
        for island in islands(angle, lines.values()):
            self.equal(angle[min(island)], 0)
        for name, line in lines.items():
            shift = self.case.base_mva * radians(line.phase_shift)
            across = angle[line.from_area] - angle[line.to_area] - shift
            self.equal(line.reactance * flows[name], across)

    def add_outage(self, ties, lines, left, flows, excess):
        """The lines that are left carry the same injections, and other ties keep their flows."""

        def leaving(area, flow):
            return self.total(
                ((line.from_area == area) - (line.to_area == area)) * flow.get(name, 0)
                for name, line in lines.items()
            )

        after = {name: flow for name, flow in flows.items() if name not in lines}
        after |= {name: self.variable(-inf) for name in left}
        self.add_angles(left, after)
        for area in self.case.demand:
            self.equal(leaving(area, after), leaving(area, flows))
        for name, flow in after.items():
            limit = ties[name].emergency_limit
            low, high = limits(ties[name]) if limit is None else (-limit, limit)
            self.within(low, flow, high, excess[name])

    def add_balance(self, t):
        case, outputs = self.case, self.outputs[t]
        # Only a case of one area has losses.
        loss = case.loss_b00 + self.total(
            unit.loss_b0 * p for unit, p in zip(case.units.values(), outputs, strict=True)
        )
        for i, row in enumerate(case.loss_b):
            loss += self.total(b * outputs[i] * p for b, p in zip(row, outputs, strict=True))
        for area, demand in case.demand.items():
            shed = self.variable(0, 0 if case.shed_price is None else max(0, demand[t]))
            self.cost += self.counted[t] * (case.shed_price or 0) * shed
            dumped = self.variable(0, 0 if case.surplus_price is None else inf)
            self.cost += self.counted[t] * (case.surplus_price or 0) * dumped
            self.equal(
                self.supply[area, t] + shed - dumped - self.export[area, t] - loss, demand[t]
            )
            if caps := case.exchange_limits.get(area):
                self.within(-caps.import_limit, self.export[area, t], caps.export_limit)
