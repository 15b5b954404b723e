"""Altitudes of every datum as heights above the origin, and why some cannot be had."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from onboard.mission.drawing import Datum, Drawing, Place
from onboard.mission.errors import ContentError
from onboard.mission.wording import listed

HIGHEST_USUAL = 120.0
"""Metres above the ground: the legal ceiling for most flights, and so the most that a guess may cost."""


@dataclass(frozen=True)
class Heights:
    """What one file's altitudes count from. Every height here is above the origin."""

    sea: float | None
    """The height of sea level, if any file ties the origin to it."""
    home: float
    """The height of the ground from which relative altitudes count."""
    given: float | None
    """The operator's `--altitude` for places without one. This alone is above `home`."""

    def of(self, place: Place) -> float:
        """For a place that `unflyable` names, this is only a figure to show."""
        if place.altitude is None:
            return self.home + (self.given or 0.0)
        return place.altitude + ((self.sea or 0.0) if place.datum is Datum.SEA else self.home)

    def settled(self, drawing: Drawing) -> Drawing:
        """Decide, with a warning, what the unsure altitudes of maps and tracks mean."""
        if unsure := drawing.altitudes(Datum.UNSURE):
            above_ground = self.sea is not None and min(unsure) + self.sea > self.home
            datum = Datum.SEA if above_ground or max(unsure) > HIGHEST_USUAL else Datum.HOME
            warning = f"its heights are taken as above {'sea level' if datum is Datum.SEA else 'home'}"
            drawing = _changed(drawing, Datum.UNSURE, lambda place: replace(place, datum=datum), warning)
        if self.sea is None and self.given is not None and not drawing.for_flight:
            warning = "its heights above sea level are replaced by --altitude, as no file gives home's"
            drawing = _changed(drawing, Datum.SEA, lambda place: replace(place, altitude=None), warning)
        return drawing

    def unflyable(self, drawing: Drawing, ground: float) -> list[ContentError]:
        """One error for each kind of altitude that must not be flown, naming the places."""
        lacking = [place for place in drawing.places() if place.altitude is None]
        stated = [place for place in drawing.places() if place.altitude is not None]
        over_terrain = [place for place in stated if place.datum is Datum.TERRAIN]
        over_sea = [place for place in stated if place.datum is Datum.SEA]
        errors = []
        if lacking and self.given is None:
            errors.append(no_altitude(lacking))
        if over_terrain:
            cause = "the altitude is above terrain, and covey has no terrain heights to resolve it"
            fix = "Save it with altitudes relative to home (frame 3; in Litchi, mode 0) that clear the ground"
            errors.append(ContentError(_names(over_terrain), cause, fix))
        if over_sea and self.sea is None:
            errors.append(_no_sea_level(over_sea, drawing.for_flight))
        if below := [place for place in stated if self.of(place) < ground]:
            errors.append(_underground(below, ground - self.of(below[0])))
        return errors


def no_altitude(places: Sequence[Place]) -> ContentError:
    fix = "Give one with --altitude M, in metres above home"
    return ContentError(_names(places), "there is no altitude to fly at", fix)


def _no_sea_level(places: Sequence[Place], for_flight: bool) -> ContentError:
    cause = "the altitude is above sea level (AMSL), but no file gives home's, so it may be underground"
    instead = "Save it with altitudes relative to home" if for_flight else "Give --altitude M"
    own_file = "version = 1 and home as origin = [latitude, longitude, altitude]"
    return ContentError(_names(places), cause, f"{instead}, or add a TOML file with {own_file}")


def _names(places: Sequence[Place]) -> str:
    return listed(place.where for place in places)


def _changed(drawing: Drawing, datum: Datum, change: Callable[[Place], Place], warning: str) -> Drawing:
    if not drawing.altitudes(datum):
        return drawing
    stops = [
        replace(stop, places=tuple(change(place) if place.datum is datum else place for place in stop.places))
        for stop in drawing.stops
    ]
    return replace(drawing, stops=stops, warnings=[*drawing.warnings, warning])


def _underground(places: Sequence[Place], depth: float) -> ContentError:
    first, names = places[0], _names(places)
    datum = "sea level (AMSL)" if first.datum is Datum.SEA else "home"
    cause = f"{first.altitude:g} m above {datum} is underground, {depth:.4g} m below the ground at home"
    if first.datum is Datum.SEA:
        return ContentError(names, cause, "If a height above home was meant, save it as a relative altitude")
    fix = "Raise it; or, if the ground is lower there, add a mission file whose bounds reach down that far"
    return ContentError(names, cause, fix)
