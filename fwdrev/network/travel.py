from copy import copy
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model import Case, Place, Roads
from .metrics import Floats, globe_km, planar_km


class Travel:
    """Km and minutes between any two places, worked out on demand, so that no full matrix is ever held.

    Places are numbered with the case's sites first, then its customers. An unknown or impossible leg is infinite.
    """

    def __init__(self, case: Case) -> None:
        places: list[Place] = [*case.sites, *case.customers]
        self.site_index = {site.id: k for k, site in enumerate(case.sites)}
        self.customer_index = {customer.id: len(case.sites) + k for k, customer in enumerate(case.customers)}
        self._settings = case.settings.travel
        on_globe = any(place.lat is not None for place in places)
        self._metric = globe_km if on_globe else planar_km
        pairs = [(place.lon, place.lat) if on_globe else (place.x, place.y) for place in places]
        self._points = np.array(pairs, dtype=np.float64).reshape(-1, 2)
        self._table = _RoadTable(case.roads, places) if case.roads is not None and len(case.roads.km) else None

    def legs(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """Km and minutes for place numbers that broadcast against each other."""
        a, b = np.atleast_1d(np.asarray(origins, np.int64)), np.atleast_1d(np.asarray(destinations, np.int64))
        km = self._metric(self._points[a], self._points[b], self._settings)
        km[np.isnan(km)] = np.inf
        minutes = np.full(km.shape, np.nan)
        if self._table is not None:
            self._table.override(a, b, km, minutes)
        minutes = np.where(np.isnan(minutes) | np.isinf(km), km * 60 / self._settings.speed_kmh, minutes)
        same = a == b
        km[same] = minutes[same] = 0
        return km, minutes

    def matrices(self, places: ArrayLike) -> tuple[Floats, Floats]:
        numbers = np.asarray(places, np.int64)
        return self.legs(numbers[:, None], numbers[None, :])

    def among(self, places: ArrayLike) -> Self:
        """A copy that is right for the legs between these places, and leaves out the rest of the distances table."""
        own = copy(self)
        own._table = self._table and self._table.among(np.unique(np.asarray(places, np.int64)))
        return own

    def road_classes(self, origins: ArrayLike, destinations: ArrayLike) -> NDArray[np.int32]:
        """As `Roads.classes` numbers them."""
        a, b = np.atleast_1d(np.asarray(origins, np.int64)), np.atleast_1d(np.asarray(destinations, np.int64))
        if self._table is None or self._table.classes is None:
            return np.zeros(np.broadcast_shapes(a.shape, b.shape), np.int32)
        row, listed = self._table.find(a, b)
        return np.where(listed, self._table.classes[row], 0)

    def is_located(self, place: int) -> bool:
        return bool(np.isfinite(self._points[place]).all()) or (self._table is not None and self._table.knows(place))


class _RoadTable:
    """The distances table, sorted for look-up. One direction alone serves for both."""

    def __init__(self, roads: Roads, places: list[Place]) -> None:
        number = {name: k for k, name in enumerate(roads.ids)}
        self._absent = len(roads.ids)
        self._of_place = np.array([number.get(place.id, self._absent) for place in places], np.int64)
        origin, destination = roads.origin.astype(np.int64), roads.destination.astype(np.int64)
        both_ways = np.concatenate([self._key(origin, destination), self._key(destination, origin)])
        self._keys, first = np.unique(both_ways, return_index=True)
        rows = first % len(origin)
        self._km, self._minutes = roads.km[rows], roads.minutes[rows]
        self.classes = None if roads.road_class is None else roads.road_class[rows]

    def _key(self, origin: NDArray[np.int64], destination: NDArray[np.int64]) -> NDArray[np.int64]:
        return origin * (self._absent + 1) + destination

    def among(self, places: NDArray[np.int64]) -> "_RoadTable":
        places = places[np.argsort(self._of_place[places])]  # so that the rows come in order
        rows, listed = self.find(places[:, None], places[None, :])
        own, rows = copy(self), rows[listed] if listed.any() else np.zeros(1, np.int64)  # `find` needs a row
        own._keys, own._km, own._minutes = self._keys[rows], self._km[rows], self._minutes[rows]
        own.classes = None if self.classes is None else self.classes[rows]
        return own

    def knows(self, place: int) -> bool:
        return bool(self._of_place[place] != self._absent)

    def find(self, a: NDArray[np.int64], b: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Each leg's row, and whether it has one."""
        wanted = self._key(self._of_place[a], self._of_place[b])
        row = np.minimum(np.searchsorted(self._keys, wanted), len(self._keys) - 1)
        return row, self._keys[row] == wanted

    def override(self, a: NDArray[np.int64], b: NDArray[np.int64], km: Floats, minutes: Floats) -> None:
        row, listed = self.find(a, b)
        km[listed], minutes[listed] = self._km[row[listed]], self._minutes[row[listed]]
