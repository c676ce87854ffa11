"""The reserve products of a case: who may hold each, and which requirements it serves."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.devices import sources
from dispatchlab.case.faults import Fault
from dispatchlab.case.system import Product
from dispatchlab.case.system_rules import name_faults
from dispatchlab.case.unit import Offer
from dispatchlab.case.unit_rules import objections
from dispatchlab.errors import suggestion

# The product whose requirement is the reserve column of the demand.
SPINNING = "spinning"


def has_products(case: AnyCase) -> bool:
    """Whether there is more to the reserve than the demand's column, held by thermal units."""
    return bool(case.reserves) or any(source.offers for source in sources(case).values())


def products(case: AnyCase) -> dict[str, Product]:
    """The spinning reserve too, and each with a requirement for every period."""
    found: dict[str, Product] = dict(case.reserves)
    if any(case.reserve) or SPINNING in _named(case):
        own = found.get(SPINNING, Product())
        found[SPINNING] = replace(own, requirement=own.requirement or case.reserve)
    none = (0.0,) * len(case.periods)
    return {p: replace(own, requirement=own.requirement or none) for p, own in found.items()}


def offers(case: AnyCase) -> dict[str, dict[str, Offer]]:
    """By product and then by unit or device, with those that go without saying."""
    every = products(case)
    made: dict[str, dict[str, Offer]] = {p: {} for p in every}
    for name, source in sources(case).items():
        for offer in source.offers:
            made[offer.product][name] = offer
    for p, product in every.items():
        if not made[p] or p not in case.reserves:
            areas = set(product.areas or case.areas)
            made[p] = {g: Offer(p) for g, u in case.units.items() if u.area in areas} | made[p]
    return made


def served_by(product: str, every: Mapping[str, Product]) -> list[str]:
    """The requirements that a product serves: its own, and those above it."""
    served = [product]
    for name in served:
        above = every[name].counts_toward if name in every else ()
        served += [other for other in dict.fromkeys(above) if other not in served]
    return served


def reserve_faults(case: AnyCase) -> Iterator[Fault]:
    if not has_products(case):
        return
    every = products(case)
    yield from name_faults("reserves", "product", case.reserves)
    for name, product in case.reserves.items():
        found = _product_faults(name, product, every, case.areas)
        yield from (Fault("reserves", name, column, cause) for column, cause in found)
    if any(case.reserve) and SPINNING in case.reserves:
        if case.reserves[SPINNING].requirement:
            cause = "is also the reserve column of the demand: give it once"
            yield Fault("requirements", SPINNING, "mw", cause)
        if case.reserves[SPINNING].direction != "up":
            cause = "must be up, as the reserve column of the demand is its requirement"
            yield Fault("reserves", SPINNING, "direction", cause)
    for name, source in sources(case).items():
        for item, offer in enumerate(source.offers):
            is_repeat = offer.product in [other.product for other in source.offers[:item]]
            found = _offer_faults(case, name, source.area, offer, every, is_repeat)
            yield from (Fault("offers", name, column, cause, item) for column, cause in found)


def _named(case: AnyCase) -> set[str]:
    above = {name for product in case.reserves.values() for name in product.counts_toward}
    return above | {offer.product for source in sources(case).values() for offer in source.offers}


def _product_faults(
    name: str, product: Product, every: Mapping[str, Product], areas: list[str]
) -> Iterator[tuple[str, str]]:
    for column in ("minutes", "shortfall_price"):
        yield from ((column, cause) for _, cause in objections(column, [getattr(product, column)]))
    if product.direction not in ("up", "down"):
        yield "direction", f"must be up or down, not '{product.direction}'"
    for area in product.areas:
        if area not in areas:
            yield "areas", f"the demand has no area '{area}': {suggestion(area, areas)}"
    for other in product.counts_toward:
        if other not in every:
            yield "counts_toward", f"there is no product '{other}': {suggestion(other, every)}"
        elif name in served_by(other, every):
            yield "counts_toward", f"'{other}' leads back to '{name}': remove one of the links"
        elif every[other].direction != product.direction:
            yield "counts_toward", f"'{other}' has the other direction: remove it"


def _offer_faults(
    case: AnyCase, name: str, area: str, offer: Offer, every: Mapping[str, Product], is_repeat: bool
) -> Iterator[tuple[str, str]]:
    for column, quantity in (("mw", "offer_mw"), ("price", "price"), ("offline_mw", "offline_mw")):
        yield from ((column, cause) for _, cause in objections(quantity, [getattr(offer, column)]))
    p, is_thermal = offer.product, name in case.units
    if p not in every:
        cure = suggestion(p, every) if every else "give it a row in the table reserves"
        yield "product", f"there is no product '{p}': {cure}"
    elif is_repeat:
        yield "product", f"offers '{p}' twice"
    elif is_thermal and p not in case.reserves:
        yield "product", f"'{p}' is free and open to every unit: to change that, add it to reserves"
    elif every[p].areas and area not in every[p].areas:
        yield "product", f"'{p}' is not for area '{area}': remove the offer, or add the area"
    elif offer.offline_mw and not (is_thermal and every[p].direction == "up"):
        yield "offline_mw", "is only for a thermal unit and an upward product"
