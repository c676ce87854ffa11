"""A folder for each kind of device. Their blocks are in models/."""

from dispatchlab.case.devices import register
from dispatchlab.devices.renewables import RENEWABLES
from dispatchlab.devices.storage import STORAGE

register(RENEWABLES)
register(STORAGE)
