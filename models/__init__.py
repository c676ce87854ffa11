"""What is solved. Each model reads as the statement of its problem.

economic_dispatch.py   quadratic dispatch with ramps and losses; with secants, the linearised LP
unit_commitment.py     units that start and stop
two_stage.py           one commitment for several scenarios
multi_fuel.py          the choice of a fuel, or of a range between zones, in either
multi_area.py          areas and tie lines, in either
event_floors.py        the least output at a start or a stop
tie_losses.py          ties that deliver only a share of what is sent
security.py            interfaces, overloads, and the limits after an outage
profiles.py            limits, statuses and fuel prices that change by the period
reserves.py            reserve products, with their offers and requirements
emissions.py           a cap or a price on emission, and energy budgets
renewables.py          output between bounds
storage.py             energy that is carried between periods
devices.py             the block of each kind of device, and the balances of other carriers
"""
