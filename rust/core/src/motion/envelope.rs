//! The highest speed at each arc of a path from which all that lies ahead can still be flown.
//!
//! Speeds here are those of the arc. They are the drone's own but in sharp corners, where it flies slower.

use super::air::Air;
use super::curve::{felt, pieces, Piece, Place};
use super::limits::{span_within, Limits};
use super::path::Path;
use super::room::Room;
use crate::geometry::{add, dot, scale, sub};

/// m/s that are allowed anywhere, so that every stop is reached.
pub(super) const CREEP: f64 = 0.1;
/// Stations are this many seconds of flight apart at the end of a piece, but no less than `FINEST` metres.
const STATION_TIME: f64 = 0.2;
const FINEST: f64 = 0.05;
/// Away from the ends their spacing grows by this share of the distance.
const GROWTH: f64 = 0.25;
/// Radians that the curve may turn between two stations.
const STATION_TURN: f64 = 0.15;
/// Metres between stations at the most, where a drone's safety rests on them.
const COARSEST_IN_FLIGHT: f64 = 1.0;

/// All that bounds the speed, beside the path's own limits.
#[derive(Clone, Copy)]
pub struct Conditions<'a> {
    /// What the drone can follow.
    pub limits: Limits,
    /// The wind, where it is known.
    pub air: Option<Air>,
    /// Where the run-on may go, if that is to count.
    pub room: Option<Room<'a>>,
}

/// A place at which the limits are applied. From one to the next the speed changes evenly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Station {
    pub arc: f64,
    /// With the bend that holds until the next station.
    pub place: Place,
    /// The same, with the bend that the drone feels: it is still turning for a moment after its lead.
    pub felt: Place,
    /// No flight gets here faster than this, whatever its speed at the first station.
    pub reachable: f64,
    /// The highest speed, with the surge of speeding up, that leaves room for the run-on.
    pub room: f64,
    /// The square of the envelope's speed.
    pub squared: f64,
}

/// For one part of a path, at whose end the drone comes to rest.
#[derive(Clone, Debug)]
pub struct Envelope {
    pub(super) path: Path,
    pub(super) limits: Limits,
    pub(super) stations: Vec<Station>,
    air: Option<Air>,
    surge: f64,
}

impl Envelope {
    /// From the arc `from` to a rest at `stop`. Both are brought within the path.
    ///
    /// Where `conditions` have a claim, this is `finely`. Elsewhere stations thin out along a straight.
    pub fn new(path: Path, span: (f64, f64), conditions: &Conditions) -> Self {
        match conditions.room.and_then(|room| room.runoffs) {
            Some(_) => Self::finely(path, span, conditions),
            None => Self::spaced(path, span, conditions, f64::INFINITY),
        }
    }

    /// As `new`, with stations close enough all the way for a flight to rest on them.
    pub fn finely(path: Path, span: (f64, f64), conditions: &Conditions) -> Self {
        Self::spaced(path, span, conditions, COARSEST_IN_FLIGHT)
    }

    fn spaced(
        path: Path,
        (from, stop): (f64, f64),
        conditions: &Conditions,
        coarsest: f64,
    ) -> Self {
        let (first, last) = path.span();
        let from = from.clamp(first, last);
        let mut envelope = Self {
            path,
            limits: conditions.limits,
            stations: Vec::new(),
            air: conditions.air,
            surge: conditions.room.map_or(0.0, |room| room.run_on.surge),
        };
        envelope.lay_stations(
            from,
            stop.clamp(from, last),
            coarsest,
            conditions.room.as_ref(),
        );
        envelope.brake_for_what_follows();
        envelope
    }

    /// The arc at which the drone comes to rest.
    pub fn stop(&self) -> f64 {
        self.stations[self.stations.len() - 1].arc
    }

    /// The station at or before that arc; before the first, that one.
    pub(super) fn index(&self, arc: f64) -> usize {
        self.stations[1..].partition_point(|station| station.arc <= arc)
    }

    pub(super) fn place(&self, arc: f64) -> Place {
        let station = &self.stations[self.index(arc)];
        let piece = Piece {
            from: station.arc,
            until: arc,
            start: station.place,
            after_kink: false,
        };
        piece.place(arc.min(self.stop()))
    }

    /// A value of the stations, taken to change evenly between them.
    fn between(&self, arc: f64, value: impl Fn(&Station) -> f64) -> f64 {
        match &self.stations[self.index(arc)..] {
            [before, after, ..] => {
                let share = ((arc - before.arc) / (after.arc - before.arc)).max(0.0);
                value(before) + share * (value(after) - value(before))
            }
            last => value(&last[0]),
        }
    }

    /// The highest speed at that arc; 0 from the stop on.
    pub fn speed(&self, arc: f64) -> f64 {
        self.between(arc, |station| station.squared).sqrt()
    }

    /// The least such speed between two arcs.
    pub(super) fn lowest(&self, from: f64, until: f64) -> f64 {
        let ahead = self.stations[self.index(from) + 1..].iter();
        let inner = ahead.take_while(|station| station.arc < until);
        let least = inner.fold(f64::INFINITY, |least, station| least.min(station.squared));
        least.sqrt().min(self.speed(from)).min(self.speed(until))
    }

    /// The most by which the wind and the run-on let a drone at that place speed up.
    pub(super) fn speed_up(&self, arc: f64, place: &Place, speed: f64) -> f64 {
        let in_wind = self
            .air
            .map_or(f64::INFINITY, |air| air.speed_up(place, speed));
        if self.surge == 0.0 {
            return in_wind;
        }
        in_wind.min((self.between(arc, |station| station.room) - speed).max(0.0) / self.surge)
    }

    fn lay_stations(&mut self, from: f64, stop: f64, coarsest: f64, room: Option<&Room>) {
        let pieces = pieces(&self.path);
        let first = pieces[1..].partition_point(|piece| piece.from <= from);
        let last = pieces[1..]
            .partition_point(|piece| piece.from < stop)
            .max(first);
        // The speed that the interval before a station allows there.
        let mut arriving = f64::INFINITY;
        for (index, piece) in pieces.iter().enumerate().take(last + 1).skip(first) {
            let end = if index == last { stop } else { piece.until };
            let mut arc = piece.from.max(from);
            if piece.after_kink && piece.from > from {
                arriving = CREEP;
            }
            let entering = if index == first {
                0.0
            } else {
                self.steady(piece, arc, arc).min(arriving)
            };
            let leaving = match pieces
                .get(index + 1)
                .filter(|next| index < last && !next.after_kink)
            {
                Some(next) => self.steady(next, end, end),
                None => 0.0,
            };
            let bend = dot(piece.start.bend, piece.start.bend).sqrt();
            let (begins, longest) = (arc, coarsest.min(STATION_TURN / bend));
            while arc < end {
                let from_start = STATION_TIME * entering + GROWTH * (arc - begins);
                let from_end = (STATION_TIME * leaving + GROWTH * (end - arc)) / (1.0 + GROWTH);
                let step = from_start.min(from_end).max(FINEST).min(longest);
                let steps = ((self.steady_until(arc, end) - arc) / step).ceil();
                let next = if steps > 1.0 {
                    arc + (self.steady_until(arc, end) - arc) / steps
                } else {
                    self.steady_until(arc, end)
                };
                let steady = self.steady(piece, arc, next);
                self.add_station(&pieces[..=index], arc, steady.min(arriving), room);
                (arc, arriving) = (next, steady);
            }
        }
        self.add_station(&pieces[..=last], stop, 0.0, room);
    }

    /// The arc, up to `end`, at which the path's own limit on the speed next changes.
    fn steady_until(&self, arc: f64, end: f64) -> f64 {
        let (arcs, waypoints) = (&self.path.arcs, &self.path.waypoints);
        let ahead = (self.path.next(arc)..arcs.len() - 1).take_while(|&index| arcs[index] < end);
        let mut changes =
            ahead.filter(|&index| waypoints[index].speed != waypoints[index + 1].speed);
        changes
            .find(|&index| arcs[index] > arc)
            .map_or(end, |index| arcs[index])
    }

    /// The highest speed that can be kept between those arcs of the piece, were it not for the run-on.
    fn steady(&self, piece: &Piece, from: f64, until: f64) -> f64 {
        let (limits, path) = (&self.limits, &self.path);
        let bend = dot(piece.start.bend, piece.start.bend).sqrt();
        let mut speed = (limits.acceleration / bend).sqrt();
        // The polyline's own slopes count too, so that a plan may give these times to its points.
        let sides = (path.next(from)..path.arcs.len()).filter(|&side| side > 0);
        for side in
            sides.take_while(|&side| path.arcs[side - 1] < until || path.arcs[side - 1] <= from)
        {
            let (to, length) = (&path.waypoints[side], path.arcs[side] - path.arcs[side - 1]);
            let rise = sub(to.at, path.waypoints[side - 1].at);
            if length > 0.0 {
                speed = speed.min(to.speed).min(length * limits.speed_along(rise));
            }
        }
        for place in [from, until].map(|arc| piece.place(arc)) {
            speed = speed.min(limits.speed_along(place.tangent));
            speed = self.air.map_or(speed, |air| air.top_speed(&place, speed));
        }
        speed
    }

    /// At that arc of the last of the pieces.
    fn add_station(&mut self, pieces: &[Piece], arc: f64, steady: f64, room: Option<&Room>) {
        let (place, limits) = (pieces[pieces.len() - 1].place(arc), &self.limits);
        let reachable = self.stations.last().map_or(steady, |before| {
            let gain = 2.0 * limits.acceleration * (arc - before.arc);
            steady.min((before.reachable.powi(2) + gain).sqrt())
        });
        let felt = felt(pieces, arc, reachable * limits.ramp() / 2.0);
        let surged = (steady + self.surge * limits.acceleration).max(CREEP);
        let room = room.map_or(f64::INFINITY, |room| {
            room.speed(&self.path, arc, &felt, reachable, surged)
                .max(CREEP)
        });
        self.stations.push(Station {
            arc,
            place,
            felt,
            reachable,
            room,
            squared: steady.min(room).powi(2),
        });
    }

    fn brake_for_what_follows(&mut self) {
        for index in (1..self.stations.len()).rev() {
            let (before, after) = (self.stations[index - 1], self.stations[index]);
            let gain = self.most_gain(index - 1, after.squared, true);
            self.stations[index - 1].squared = before.squared.min(after.squared + gain);
        }
    }

    /// The most by which the square of the speed can grow over the interval after a station, from `squared`.
    ///
    /// The acceleration changes evenly over the interval, so it is within its limit if it is at both ends.
    pub(super) fn most_gain(&self, index: usize, squared: f64, backwards: bool) -> f64 {
        let (start, end) = (&self.stations[index], &self.stations[index + 1]);
        let (length, bend) = (end.arc - start.arc, start.place.bend);
        let first = scale(start.place.tangent, 0.5 / length);
        let last = add(first, scale(bend, 0.5));
        let (near, far) = if backwards {
            (scale(last, -1.0), scale(first, -1.0))
        } else {
            (first, last)
        };
        let most =
            |per_gain| span_within(scale(bend, squared), per_gain, self.limits.acceleration).1;
        most(near).min(most(add(far, bend))).max(0.0)
    }
}
