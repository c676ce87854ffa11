"""The rules that stores obey, their cost, and their room for reserve."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.devices.storage.completion import add_store, back_with_energy, with_solution
from dispatchlab.verify.devices import Choice, DeviceCheck, Series
from dispatchlab.verify.program import Columns, Program
from dispatchlab.verify.violation import ROUNDING, Violation, horizon_violations


class StoreCheck(DeviceCheck):
    def violations(self, series: Series) -> Iterator[Violation]:
        net, charge = series["storage_output"], series["charge"]
        yield from self._power_violations(charge, net + charge)
        yield from self._energy_violations(series["energy"], self._gain(net, charge))

    def costs(self, series: Series) -> Floats:
        charge, discharge = series["charge"], series["storage_output"] + series["charge"]
        return self.column("charge_cost") * charge + self.column("discharge_cost") * discharge

    def completed(self, given: Series) -> Series:
        """Plain arithmetic where that breaks no rule and nothing is cheaper, and else an LP."""
        if "charge" in given and "energy" in given:
            return given
        net, column = given["storage_output"], self.column
        found = {"charge": np.maximum(-net, 0.0), **given}
        if "energy" not in given:
            found["energy"] = self._fullest(self._gain(net, found["charge"]))
        broken = {violation.where for violation in self.violations(found)}
        round_trip = column("charge_cost") + column("discharge_cost")
        pays_to_cycle = column("simultaneous") * round_trip < 0
        for s, name in enumerate(self.names):
            if (name in broken or pays_to_cycle[s].any()) and self._is_open(given, s):
                program = Program(self.case, self.tolerance)
                columns = add_store(program, self, given, s)
                if (x := program.solve()) is not None:
                    found = with_solution(self, given, {s: columns}, found, x)
        return found

    def rooms(self, way: str, series: Series, given: Series) -> Iterator[tuple[str, Floats, str]]:
        net, energy, column = series["storage_output"], series["energy"], self.column
        hours = self.case.hours_per_period
        if way == "up":
            power = column("discharge_max") - net
            backed = (energy - column("energy_min")) / hours * column("discharge_efficiency")
        else:
            power = column("charge_max") + net
            backed = (column("energy_max") - energy) / hours / column("charge_efficiency")
        if "energy" not in given:
            # It is yet to be chosen, and so is the room that it leaves.
            backed[self.undecided(given)] = np.inf
        yield f"reserve_{way}", power, "its power allows"
        yield "reserve_energy", backed, "its energy allows"

    def undecided(self, given: Series) -> list[int]:
        return [s for s, own in enumerate(self.devices) if own.offers and self._is_open(given, s)]

    def choice(self, program: Program, given: Series, held: Mapping[str, list[Columns]]) -> Choice:
        stores = {s: add_store(program, self, given, s) for s in self.undecided(given)}
        for s, columns in stores.items():
            back_with_energy(program, self, s, held, columns.level)
        return partial(with_solution, self, given, stores)

    def _is_open(self, given: Series, s: int) -> bool:
        """Whether the schedule leaves anything of a store to choose."""
        if "energy" not in given:
            return True
        return "charge" not in given and bool(self.row(s, "simultaneous").any())

    def _retention(self) -> Floats:
        """The share of its energy that a store keeps for one period."""
        return (1 - self.column("standing_loss")) ** self.case.hours_per_period

    def _gain(self, net: Floats, charge: Floats) -> Floats:
        """The MWh that charge and discharge add to each store."""
        stored = self.column("charge_efficiency") * charge
        drawn = (net + charge) / self.column("discharge_efficiency")
        return self.case.hours_per_period * (stored - drawn)

    def _fullest(self, gained: Floats) -> Floats:
        """The energy if inflow is spilled only when the store is full."""
        energy, arrivals = (
            np.empty(gained.shape),
            self.case.hours_per_period * self.column("inflow"),
        )
        columns = gained, arrivals, self._retention(), self.column("energy_max")
        table = np.stack(np.broadcast_arrays(*columns), axis=2)
        for s, store in enumerate(self.devices):
            mwh = store.starting_energy
            for t, (change, inflow, kept, most) in enumerate(table[s].tolist()):
                least = kept * mwh + change
                energy[s, t] = mwh = max(least, min(least + inflow, most))
        return energy

    def _power_violations(self, charge: Floats, discharge: Floats) -> Iterator[Violation]:
        at_once = np.where(self.column("simultaneous"), 0.0, np.minimum(charge, discharge))
        yield from self.broken(
            "simultaneous", at_once, "charges and discharges {amount} MW at once"
        )
        for way, mw in (("charge", charge), ("discharge", discharge)):
            yield from self.broken(way, -mw, f"has a {way} of {{amount}} MW below 0")
            above = mw - self.column(f"{way}_max")
            yield from self.broken(f"{way}_max", above, f"is {{amount}} MW above its {way}_max")
            if (least := self.column(f"{way}_min")).any():
                wording = f"has a {way} between 0 and its {way}_min, {{amount}} MW from the nearer"
                yield from self.broken(f"{way}_min", np.minimum(mw, least - mw), wording)

    def _energy_violations(self, energy: Floats, gained: Floats) -> Iterator[Violation]:
        hours, column = self.case.hours_per_period, self.column
        cyclic = column("cyclic") > 0
        initial = np.where(cyclic, energy[:, -1:], column("starting_energy"))
        before = np.hstack([initial, energy[:, :-1]])
        allowed = hours * self.tolerance + ROUNDING * np.maximum(np.abs(energy), np.abs(before))
        # With all of the inflow spilled, and with none of it.
        least = self._retention() * before + gained
        lost, made = least - energy, energy - least - hours * column("inflow")
        # A cyclic store's initial energy shows only in its first period's balance.
        unclosed = np.where(cyclic[:, 0], np.maximum(lost, made)[:, 0], 0.0)
        lost[cyclic[:, 0], 0] = made[cyclic[:, 0], 0] = 0.0
        for rule, excess, wording in (
            ("energy_balance", made, "holds {amount} MWh more than its energy balance gives"),
            ("energy_balance", lost, "holds {amount} MWh less than its energy balance gives"),
            ("energy_min", column("energy_min") - energy, "is {amount} MWh below its energy_min"),
            ("energy_max", energy - column("energy_max"), "is {amount} MWh above its energy_max"),
        ):
            yield from self.broken(rule, excess, wording, allowed)
        short = column("final_energy")[:, 0] - energy[:, -1]
        for rule, excess, t, wording in (
            ("final_energy", short, -1, "store {name} ends {amount} MWh below its final_energy"),
            ("cyclic", unclosed, 0, "cyclic store {name} ends {amount} MWh from where it began"),
        ):
            yield from horizon_violations(
                self.case, rule, excess, self.names, allowed[:, t], wording
            )
