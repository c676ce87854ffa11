"""Renewables: plants whose output may be curtailed anywhere within each period's bounds.

With negative bounds and a price, one is a price-sensitive load. models/renewables.py has the block.
"""

from operator import attrgetter

from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.devices.renewables.record import Renewable, flaws, without_round_off

RENEWABLES = DeviceKind(
    table="renewables",
    noun="renewable",
    record=Renewable,
    series=("renewable_output",),
    limits=attrgetter("p_min", "p_max"),
    flaws=flaws,
    without_round_off=without_round_off,
    price=attrgetter("c1"),
    links_periods=False,
    holds_reserve=True,
    is_field=True,
    block="dispatchlab.models.renewables:renewables",
    check="dispatchlab.devices.renewables.check:RenewableCheck",
    reader="dispatchlab.devices.renewables.reader:RenewableTable",
    pictures="dispatchlab.devices.renewables.pictures:RenewablePictures",
)
