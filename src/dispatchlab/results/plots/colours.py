"""The colours of units, fuels and areas. They follow from the case, and not from what is drawn."""

from collections.abc import Mapping, Sequence
from colorsys import hls_to_rgb

from matplotlib.axis import Axis
from matplotlib.colors import to_hex

from dispatchlab.case import Case
from dispatchlab.case.reserves import products
from dispatchlab.results.plots import style

# Steps of this share of a turn never meet, and leave neighbours far apart.
GOLDEN = (5**0.5 - 1) / 2
LIGHTNESS = (0.62, 0.3, 0.46, 0.76)
# Black is for demand, limits and operating points.
GROUPS = style.LINES[:-1]
DEVICE_COLOUR = "#66AA88"
# Of more units, a picture that could show their areas does so.
MOST_BY_UNIT = 15


def unit_colours(case: Case) -> dict[str, str]:
    """By the unit's place in the case, which neither a schedule nor a change of its costs moves."""
    return {g: _nth(n, style.FILLS) for n, g in enumerate(case.units)}


def fuel_colours(case: Case) -> dict[str, str]:
    """By the label in the legend, and empty for a case without fuels."""
    fuels = {part.fuel for unit in case.units.values() for part in unit.segments}
    return by_group(sorted(map(fuel_label, fuels))) if fuels != {None} else {}


def area_colours(case: Case) -> dict[str, str]:
    return by_group([f"area {area}" for area in case.areas])


def product_colours(case: Case) -> dict[str, str]:
    return by_group(list(products(case)))


def fuel_label(fuel: str | None) -> str:
    return f"fuel {fuel}" if fuel else "single fuel"


def mark_units(axis: Axis, names: Sequence[str], colours: Mapping[str, str]) -> None:
    """Where colour shows something else, each name's tick is a block of its unit's colour."""
    axis.set_tick_params(length=8, width=7)
    for tick, name in zip(axis.get_major_ticks(), names, strict=True):
        tick.tick1line.set_markeredgecolor(colours.get(name, DEVICE_COLOUR))


def by_group(labels: Sequence[str]) -> dict[str, str]:
    return {label: _nth(n, GROUPS) for n, label in enumerate(labels)}


def _nth(n: int, first: Sequence[str]) -> str:
    if n < len(first):
        return first[n]
    return to_hex(hls_to_rgb(n * GOLDEN % 1, LIGHTNESS[n % len(LIGHTNESS)], 0.6))
