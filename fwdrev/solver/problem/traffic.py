"""A day's traffic as arrays, and the fixed travel times that relax it."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...model import Case
from ...network import Travel
from ...network.traffic import arrivals, speeds_of
from ..rules.traffic import SPEED, UNTIL
from ..runtime.arrays import Floats, floats
from .openings import spans_of


class Traffic(Travel):
    """Its `legs` are as quick as they can be in the hours in which they could be driven. Whatever knows only those
    relaxes the day. The truth is in `usual` and `speeds`."""

    def __init__(self, case: Case, usual: Travel) -> None:
        vars(self).update(vars(usual))
        self.usual, self.speeds = usual, speeds_of(case)
        earliest, latest, _ = spans_of(case.customers, horizon := case.settings.day.horizon_min)
        sites = np.zeros(len(case.sites))
        self._from, self._until = np.append(sites, earliest), np.append(sites + horizon, latest)

    def among(self, places: ArrayLike) -> Self:
        own = super().among(places)
        own.usual = self.usual.among(places)
        return own

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        km, minutes = self.usual.legs(origins, destinations)
        classes, fastest = self.road_classes(origins, destinations), np.zeros(km.shape)
        first = self._from[np.asarray(origins, np.int64)]
        last, began = np.maximum(self._until[np.asarray(destinations, np.int64)], first), floats(-np.inf)
        for period in self.speeds.transpose(1, 0, 2):
            until = period[classes, UNTIL]
            fastest, began = np.maximum(fastest, period[classes, SPEED] * ((began <= last) & (first <= until))), until
        return km, minutes / fastest

    def arrivals(self, origins: ArrayLike, destinations: ArrayLike, departures: ArrayLike) -> Floats:
        minutes, classes = self.usual.legs(origins, destinations)[1], self.road_classes(origins, destinations)
        return arrivals(self.speeds, classes, minutes, departures)
