"""What a sweep can vary of the stores."""

from collections.abc import Sequence
from dataclasses import replace

from dispatchlab.case import Case, Store
from dispatchlab.case.profiles import mapped
from dispatchlab.errors import InputError
from dispatchlab.studies.sweep_parameters import Change, Parameter, in_each


def storage_size(case: Case, change: Change) -> Case:
    """The least, the initial, the final and each period's energy keep their shares of the size.

    A percentage also scales the power and the offers. The inflow is the river's, and stays.
    """
    if not case.storage:
        raise InputError(f"storage-size cannot be varied: {case.name} has no table storage")
    if change.value < 0:
        raise InputError(f"storage-size must be 0 or more, not {change.value:g}")

    def resized(store: Store) -> Store:
        size = change.of(store.energy_max)

        def share(mwh: float) -> float:
            if store.energy_max or not mwh:
                return size * (mwh / store.energy_max) if mwh else 0.0
            if not change.percent:
                raise InputError(
                    "storage-size cannot be given in MWh for a store whose energy_max is only "
                    "in its profile: give percentages, with --percent"
                )
            return change.of(mwh)

        def power(mw: float) -> float:
            return change.of(mw) if change.percent else mw

        first, last = store.initial_energy, store.final_energy
        profile = mapped(store.profile, "energy_min energy_max", share)
        return replace(
            store,
            energy_max=size,
            energy_min=share(store.energy_min),
            initial_energy=None if first is None else share(first),
            final_energy=None if last is None else share(last),
            charge_max=power(store.charge_max),
            discharge_max=power(store.discharge_max),
            charge_min=power(store.charge_min),
            discharge_min=power(store.discharge_min),
            profile=mapped(profile, "charge_min charge_max discharge_min discharge_max", power),
            offers=tuple(replace(offer, mw=power(offer.mw)) for offer in store.offers),
        )

    changed = {name: resized(case.storage[name]) for name in change.among(case.storage, "store")}
    return replace(case, storage={**case.storage, **changed})


def _gifts(case: Case, only: Sequence[str]) -> list[str]:
    """A larger store that may end emptier than it began saves money by that alone."""
    return [
        f"Store {name} may end with less energy than it starts with, and that free energy grows "
        "with its size. To value the size alone, make it cyclic or give it a final_energy."
        for name, store in case.storage.items()
        if name in (only or case.storage)
        and not store.cyclic
        and store.starting_energy > max(store.energy_min, store.final_energy or 0)
    ]


PARAMETERS = {
    "storage-size": Parameter(
        "Size of each store (MWh)",
        "Energy and power of stores (% of the case's)",
        in_each(storage_size),
        _gifts,
    )
}
