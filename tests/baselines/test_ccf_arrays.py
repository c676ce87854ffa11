import numpy as np
import pytest
from pytest import approx

from dispatchlab.baselines import composite, composite_dispatch
from dispatchlab.errors import InputError
from dispatchlab.readers import load


def test_composite_of_two_units_by_hand():
    # P² + 2P + 3 and Q² + 6Q + 1 meet at P = D/2 + 1, Q = D/2 − 1.
    assert composite([1, 1], [2, 6], [3, 1]) == approx((0.5, 4, 2))


def test_composite_with_a_linear_unit():
    # The quadratic unit stays at 2 MW, which cost it 8 and would cost the other 12.
    assert composite([1, 0], [2, 6]) == approx((0, 6, -4))
    with pytest.raises(InputError, match="no composite"):
        composite([0, 0], [2, 6])


def test_composite_gives_equation_19_of_the_multi_fuel_paper():
    fuels = {(name, s.fuel): s for name, u in load("multifuel10").units.items() for s in u.segments}
    rows = [(s.c2, s.c1, s.c0) for s in fuels.values()] + [(0.007033, -0.04514, 15.30)]
    assert composite(*zip(*rows, strict=True)) == approx((7.3287e-6, 0.3933, -1518), rel=2e-4)


def test_units_beyond_both_limits():
    output, price = composite_dispatch(0.01, [1, 20, 10], [0, 90, 0], [100, 200, 200], 150)
    assert output == approx([60, 90, 0])
    assert price == approx(2.2)


@pytest.mark.parametrize(
    ("demand", "output", "price"),
    [(0, [0, 0, 0], 1), (5, [5, 0, 0], 1), (30, [10, 5, 15], 2), (50, [10, 10, 30], 2)],
)
def test_linear_costs_load_in_merit_order_and_share_ties(demand, output, price):
    found = composite_dispatch(0, [1, 2, 2], 0, [10, 10, 30], demand)
    assert found.output == approx(output)
    assert found.price == price


def test_a_fixed_unit_does_not_set_the_price():
    assert composite_dispatch(0, [1, 99], [0, 5], [10, 5], 15).price == 1


@pytest.mark.parametrize("seed", range(200))
def test_random_dispatches_meet_the_optimality_conditions(seed):
    random = np.random.default_rng(seed)
    n = random.integers(1, 12)
    c2 = random.choice([0, 1e-18, 0.01, 0.5], n)
    c1 = random.integers(-3, 6, n).astype(float)
    p_min = random.integers(-5, 5, n).astype(float)
    p_max = p_min + random.integers(0, 8, n)
    demand = random.integers(p_min.sum(), p_max.sum() + 1)
    output, price = composite_dispatch(c2, c1, p_min, p_max, demand)
    incremental = c1 + 2 * c2 * output
    assert output.sum() == approx(demand, abs=1e-9)
    assert np.all((p_min - 1e-9 <= output) & (output <= p_max + 1e-9))
    assert np.all(incremental[output > p_min + 1e-9] <= price + 1e-9)
    assert np.all(incremental[output < p_max - 1e-9] >= price - 1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 1, 0, 10, 11), "units give 0 to 10 MW"),
        ((1, 1, 0, 10, np.nan), "demand is nan"),
        ((-1, 1, 0, 10, 5), "c2 is negative"),
        ((1, np.nan, 0, 10, 5), "c1 holds NaN"),
        ((1, 1, 20, 10, 5), "p_min is above p_max"),
        (([1, 1], [1, 1, 1], 0, 10, 5), "equally long"),
        (([], [], [], [], 0), "equally long"),
    ],
)
def test_bad_arrays_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        composite_dispatch(*arguments)
