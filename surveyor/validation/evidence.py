"""What the checks look at."""

from dataclasses import dataclass
from functools import cached_property

from surveyor.model.beacon_map import BeaconMap
from surveyor.model.survey import Survey
from surveyor.model.venue import Venue


@dataclass(frozen=True)
class Evidence:
    survey: Survey
    beacon_map: BeaconMap | None

    @property
    def venue(self) -> Venue:
        return self.survey.venue

    @cached_property
    def heard(self) -> frozenset[str]:
        return frozenset(key for walk in self.survey.enabled_walks for key in walk.readings.ids)
