"""Renewables in the pictures of the dispatch."""

from dispatchlab.results.plots.devices import DevicePictures


class RenewablePictures(DevicePictures):
    taking = "price-sensitive load"

    def takers(self) -> list[str]:
        return [name for name, plant in self.devices.items() if plant.c1]
