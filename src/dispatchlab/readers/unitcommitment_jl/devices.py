"""Profiled units, price-sensitive loads, stores, shunts and curtailment."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from dispatchlab.case import Renewable, Store, StoreProfile
from dispatchlab.readers.unitcommitment_jl.records import Reading, Record, Series, varies

_LAST_LEAST, _LAST_MOST = "Last period minimum level (MWh)", "Last period maximum level (MWh)"


def profiled_unit(record: Record, buses: Collection[str]) -> Renewable:
    record.refuse_investment()
    low, high = record.series("Minimum power (MW)", 0), record.series("Maximum power (MW)")
    _check_order(record, "Minimum power (MW)", low, high)
    return Renewable(low, high, record.one_of("Bus", buses), record.prices("Cost ($/MW)"))


CURTAILMENT = "curtailment at "


def sensitive_load(record: Record, buses: Collection[str]) -> Renewable:
    """Its output is negative, so that its price is a revenue."""
    low = tuple(0.0 - mw for mw in record.series("Demand (MW)", least=0))
    revenue = record.prices("Revenue ($/MW)")
    return Renewable(low, (0.0,) * len(low), record.one_of("Bus", buses), revenue)


def shunt(record: Record, buses: Collection[str], base_mva: float) -> Renewable:
    """A draw that cannot be curtailed, as a load could."""
    mw = 0.0 - record.number("Conductance (p.u.)", 0) * base_mva
    drawn = tuple(mw if is_on else 0.0 for is_on in record.flags("Status", True))
    return Renewable(drawn, drawn, record.one_of("Bus", buses))


def curtailments(
    reading: Reading, loads: Mapping[str, Series], penalty: Series
) -> Iterator[tuple[str, Renewable]]:
    """What a shed price cannot state: a penalty that varies, and curtailing a negative load."""
    none, is_varying = (0.0,) * reading.periods, varies(penalty)
    for bus, load in loads.items():
        high = tuple(max(mw, 0.0) for mw in load) if is_varying else none
        low = tuple(min(mw, 0.0) for mw in load)
        if any(high):
            reading.remark(
                "The power balance penalty varies in time, so unserved load is the output of a "
                "renewable named 'curtailment at' its bus"
            )
        if any(low):
            reading.remark(
                "A negative load may be curtailed toward 0 at the power balance penalty, as in "
                "UnitCommitment.jl 0.5 (the source of format 0.4 finds no solution), by",
                f"'curtailment at {bus}'",
            )
        if any(low) or any(high):
            price = tuple(-p if mw < 0 else p for p, mw in zip(penalty, load, strict=True))
            yield CURTAILMENT + bus, Renewable(low, high, bus, price)


def store(record: Record, buses: Collection[str]) -> Store:
    record.refuse_investment()
    per_hour = record.reading.per_hour
    series: dict[str, tuple[Any, ...]] = {}
    for ours, theirs in (
        ("energy", "level (MWh)"),
        ("charge", "charge rate (MW)"),
        ("discharge", "discharge rate (MW)"),
    ):
        low = series[f"{ours}_min"] = record.series(f"Minimum {theirs}", 0, least=0)
        high = series[f"{ours}_max"] = record.series(f"Maximum {theirs}", least=0)
        _check_order(record, f"Minimum {theirs}", low, high)
    for way in ("charge", "discharge"):
        series[f"{way}_cost"] = record.prices(f"{way.title()} cost ($/MW)")
        series[f"{way}_efficiency"] = _shares(record, f"{way.title()} efficiency", 1, 1e-6)
    # The tool's loss is per step.
    losses = _shares(record, "Loss factor", 0, 0)
    series["standing_loss"] = tuple(1 - (1 - s) ** per_hour if per_hour > 1 else s for s in losses)
    series["simultaneous"] = record.flags("Allow simultaneous charging and discharging", True)

    floor, (*before, ceiling) = series["energy_min"][-1], series["energy_max"]
    least, most = (
        record.number(_LAST_LEAST, floor),
        min(record.number(_LAST_MOST, ceiling), ceiling),
    )
    if max(least, floor) > most:
        key = _LAST_LEAST if least > floor else _LAST_MOST
        record.refuse(key, f"leaves no last level, from {max(least, floor):g} to {most:g} MWh")
    series["energy_max"] = (*before, most)
    initial = record.number("Initial level (MWh)", 0, least=0)

    # The store's own figures span those of all the steps.
    own = {name: (min if name.endswith("_min") else max)(values) for name, values in series.items()}
    own["energy_max"] = max(own["energy_max"], initial)
    profile = {name: values for name, values in series.items() if set(values) != {own[name]}}
    return Store(
        area=record.one_of("Bus", buses),
        initial_energy=initial,
        final_energy=least if least > floor else None,
        profile=StoreProfile(**profile),
        **own,
    )


def _shares(record: Record, key: str, default: float, least: float) -> Series:
    if max(shares := record.series(key, default, least)) > 1:
        record.refuse(key, f"{max(shares):g} must be at most 1")
    return shares


def _check_order(record: Record, key: str, lows: Series, highs: Series) -> None:
    for step, (low, high) in enumerate(zip(lows, highs, strict=True), start=1):
        if low > high:
            record.refuse(key, f"{low:g} is above the maximum, {high:g}, in time step {step}")
