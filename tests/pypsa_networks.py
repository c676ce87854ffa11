"""Random PyPSA networks with every field that is read. Each bus can shed and dump power."""

import numpy as np
import pandas as pd
import pypsa

from dispatchlab.readers.pypsa.standard_types import LINE_TYPES, TRANSFORMER_TYPES

pypsa.options.general.allow_network_requests = False
PERIODS = 5


class Maker:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.n = pypsa.Network()
        # HiGHS solves no quadratic programme with integers.
        self.commits, self.is_quadratic = seed % 3 == 0, seed % 3 == 1
        self.is_uneven = not self.commits and self.chance(0.4)
        self.buses = ["a", "b", "c", "d"]

    def chance(self, share=0.5):
        return bool(self.random.random() < share)

    def pick(self, options):
        return list(options)[self.random.integers(len(options))]

    def number(self, low, high):
        return float(self.random.uniform(low, high))

    def series(self, low, high):
        return pd.Series(self.random.uniform(low, high, PERIODS), self.n.snapshots)

    def either(self, low, high):
        return self.series(low, high) if self.chance() else self.number(low, high)

    def once(self, value, at=None):
        values = pd.Series(np.nan, self.n.snapshots)
        values.iloc[self.random.integers(PERIODS) if at is None else at] = value
        return values

    def some(self, share=0.5, **fields):
        return {key: value for key, value in fields.items() if self.chance(share)}

    def snapshots(self):
        n, hours = self.n, self.pick([1, 1, 0.5, 3])
        times = pd.date_range("2030-03-01", periods=PERIODS, freq=pd.Timedelta(hours=hours))
        n.set_snapshots(times if self.chance(0.7) else range(PERIODS))
        n.snapshot_weightings = n.snapshot_weightings * float(hours)
        for key, weight in self.some(0.3, objective=7.0, generators=2.0, stores=1.5).items():
            n.snapshot_weightings[key] = weight
        if self.is_uneven:
            n.snapshot_weightings = n.snapshot_weightings.mul(self.series(1, 4).round(), axis=0)

    def grid(self):
        n = self.n
        n.add("Bus", self.buses, v_nom=[110, 110, 110, 20])
        n.add("LineType", "own", x_per_length=0.5, r_per_length=0.1)
        for name, (a, b) in enumerate(["ab", "bc", "ca"] + ["ab"] * self.chance()):
            kind = self.pick([*[k for k in LINE_TYPES if "HVDC" not in k], *["own"] * 10])
            typed = {"type": kind, "length": self.number(20, 90), "num_parallel": self.pick([1, 2])}
            fields = typed if self.chance() else {"x": self.number(5, 30), "r": 1.0}
            fields |= self.some(s_max_pu=self.either(0.5, 1))
            fields |= self.some(0.2, v_ang_max=self.number(1, 3), active=name < 3)
            n.add("Line", str(name), bus0=a, bus1=b, s_nom=self.number(30, 80), **fields)
        # Transformers in a loop need the same vector group.
        shift = self.pick([0.0, 150.0])
        kinds = [k for k, v in TRANSFORMER_TYPES.items() if v[3] == shift and v[0] > 1]
        for name, bus in enumerate("ac"):
            fields = {"s_nom": self.number(40, 80), "x": self.number(0.08, 0.2)}
            fields |= {
                "phase_shift": shift + self.number(-1, 1),
                "tap_ratio": self.number(0.9, 1.1),
            }
            if self.chance():
                fields = {"type": self.pick(kinds), "tap_position": self.pick([-3, 0, 4])}
                fields |= self.some(num_parallel=2)
            fields |= self.some(0.3, s_max_pu=self.either(0.6, 1), v_ang_max=shift + 2)
            n.add("Transformer", str(name), bus0=bus, bus1="d", **fields)
        if self.chance():
            self.buses += ["x", "y"]
            n.add("Bus", ["x", "y"], carrier="DC", v_nom=50)
            for name in ("dc 1", "dc 2"):
                n.add("Line", name, bus0="x", bus1="y", r=self.number(1, 4), x=1, s_nom=15)

    def links(self):
        for name in range(3):
            ends = self.random.choice(self.buses, 2, replace=False).tolist()
            if self.chance(0.6):
                fields = self.some(efficiency=self.either(0.7, 1), marginal_cost=self.either(0, 5))
                fields |= self.some(0.3, p_min_pu=self.either(0, 0.2), p_set=self.once(8))
            else:
                fields = {"p_min_pu": self.either(-1, -0.5)} | self.some(p_set=self.once(-5))
            fields |= self.some(p_max_pu=self.either(0.6, 1)) | self.some(0.1, active=False)
            self.n.add("Link", str(name), bus0=ends[0], bus1=ends[1], p_nom=25, **fields)

    def loads(self):
        for bus in self.buses:
            self.n.add("Load", bus, bus=bus, p_set=self.series(5, 90))
        fields = self.some(sign=1, active=False)
        self.n.add("Load", "more", bus=self.pick(self.buses), p_set=self.either(0, 20), **fields)
        for name, fields in {
            "shed": {"p_nom": 5e3, "sign": 0.1, "marginal_cost": 30},
            "dump": {"p_nom": 500, "sign": -1, "marginal_cost": 40},
        }.items():
            self.n.add("Generator", self.buses, suffix=f" {name}", bus=self.buses, **fields)

    def generators(self):
        n = self.n
        n.add("Carrier", ["coal", "gas", "wind"], co2_emissions=[0.34, 0.2, 0])
        for name in range(6):
            rating, least = self.number(40, 100), self.number(0.1, 0.4)
            fields = {"marginal_cost": self.either(10, 90), "efficiency": self.number(0.3, 0.6)}
            fields |= self.some(carrier=self.pick(["coal", "gas"]), p_max_pu=self.either(0.7, 1))
            fields |= self.some(ramp_limit_up=self.number(0.2, 0.5))
            fields |= self.some(ramp_limit_down=self.number(0.2, 0.5))
            fields |= self.some(p_init=rating * self.number(0.4, 0.7))
            fields |= self.some(0.1, active=False, sign=0.5, p_set=self.once(rating * 0.45, 4))
            if self.commits and name < 4:
                fields |= self.commitment(least)
            elif not fields.keys() & {"p_set", "p_init", "active"} and self.chance():
                fields["e_sum_max"] = rating * self.number(0.5, 3)
            elif self.chance(0.3):
                fields["p_min_pu"] = self.either(0, 0.1)
            if self.is_quadratic and self.chance():
                fields["marginal_cost_quadratic"] = self.either(0.02, 0.3)
            n.add("Generator", f"g{name}", bus=self.pick(self.buses), p_nom=rating, **fields)
        wind = {"p_max_pu": self.series(0, 1), "marginal_cost": self.either(-5, 5)}
        n.add("Generator", "wind", bus="a", carrier="wind", p_nom=120, **wind)
        buyer = {"sign": -1, "marginal_cost": self.either(-80, -30)}
        buyer |= self.some(ramp_limit_up=0.2, ramp_limit_down=0.4, e_sum_min=-1)
        n.add("Generator", "buyer", bus="b", p_nom=30, **buyer)
        n.add("Generator", "market", bus="c", p_nom=20, p_min_pu=-1, marginal_cost=55)
        n.add("Generator", "fixed", bus="d", p_nom=20, marginal_cost=70, p_set=self.either(0, 9))
        if self.chance(0.3):
            n.add("Generator", "boundless", bus="b", p_nom=np.inf, marginal_cost=120)
        if self.chance():
            limit = self.number(60, 100) * n.snapshot_weightings["generators"].iloc[0] * 2
            n.add("GlobalConstraint", "co2", sense="<=", constant=limit)

    def commitment(self, least):
        fields = {"committable": True, "p_min_pu": self.either(least, least + 0.04)}
        factor = self.either(0.5, 2)
        fields |= self.some(0.7, start_up_cost=300 * factor, stand_by_cost=150 * factor)
        fields |= self.some(shut_down_cost=self.number(0, 300))
        fields |= self.some(min_up_time=self.pick([2, 3, 7]), min_down_time=self.pick([2, 3]))
        fields |= self.some(up_time_before=self.pick([0, 0, 2]))
        fields |= self.some(0.3, down_time_before=self.pick([1, 2]))
        for event in ("start_up", "shut_down"):
            fields |= self.some(**{f"ramp_limit_{event}": self.number(least + 0.05, 1)})
        return fields

    def storage(self):
        for name in ("s", "wind"):
            fields = self.some(
                efficiency_store=self.either(0.7, 1),
                efficiency_dispatch=self.either(0.7, 1),
                standing_loss=self.either(0, 0.05),
                inflow=self.either(0, 25),
                marginal_cost=self.either(0, 8),
                p_max_pu=self.either(0.5, 1),
                p_min_pu=self.either(-1, -0.5),
                max_hours=self.number(1, 4),
                state_of_charge_initial=self.number(0, 22),
                cyclic_state_of_charge=True,
            )
            fields |= self.some(0.3, state_of_charge_set=self.once(10, 3), active=name == "s")
            self.n.add("StorageUnit", name, bus=self.pick(self.buses), p_nom=20, **fields)
        fields = self.some(
            e_min_pu=self.either(0, 0.2),
            e_max_pu=self.either(0.6, 1),
            e_initial=self.number(0, 60),
            e_cyclic=True,
            standing_loss=self.either(0, 0.05),
            marginal_cost=self.either(0, 8),
            e_set=self.once(20),
        )
        self.n.add("Store", "s", bus=self.pick(self.buses), e_nom=50, **fields)


def random_network(seed):
    maker = Maker(seed)
    for step in ("snapshots", "grid", "links", "loads", "generators", "storage"):
        getattr(maker, step)()
    if maker.is_uneven:
        # Snapshots of unequal length are read only if nothing ties one to the next.
        maker.n.generators[["ramp_limit_up", "ramp_limit_down"]] = np.nan
        maker.n.storage_units["active"] = maker.n.stores["active"] = False
    return maker.n


def optimised(network):
    """PyPSA's verdict."""
    options = {"mip_rel_gap": 1e-9, "output_flag": False, "time_limit": 10}
    return network.optimize(solver_options=options, include_objective_constant=False)[1]
