//! From stops to waypoints: the paths between them, and the flight of a drone that is alone.

use super::itinerary::{Cause, Itinerary, Stop};
use super::losses::count_losses;
use super::motion::STILL;
use super::obstacles::Obstacles;
use super::stops::waypoints_of;
use super::track::Knot;
use super::waypoint::{Kind, Waypoint};
use crate::geometry::Point;
use crate::motion::Limits;

/// How often the path to a moving stop is aimed afresh before the stop is given up.
const AIMING_ROUNDS: usize = 40;
/// Each of those rounds that finds no way aims later: by this share of the time so far, and a second.
const AIMING_DELAY: f64 = 0.1;

/// The waypoints of the stops added so far.
pub struct Chain {
    pub waypoints: Vec<Waypoint>,
    /// For each waypoint: from where the drone sets out for it, and where it reaches it.
    pub legs: Vec<(Point, Point)>,
    /// The flight through them.
    pub knots: Vec<Knot>,
    /// Its size up to where the legs have their losses.
    counted: (usize, usize),
}

impl Chain {
    pub fn new(start: Point) -> Self {
        Self {
            waypoints: Vec::new(),
            legs: Vec::new(),
            knots: vec![Knot::new(0.0, start, 0)],
            counted: (0, 1),
        }
    }

    fn end(&self) -> Knot {
        self.knots[self.knots.len() - 1]
    }

    /// Adds the waypoints of one stop, or none of them.
    pub fn extend(
        &mut self,
        index: usize,
        itinerary: &Itinerary,
        obstacles: &Obstacles,
    ) -> Result<(), Cause> {
        let stop = &itinerary.stops[index];
        let moves = stop.velocity != STILL;
        if moves {
            // Where it is met depends on when the drone truly sets out for it.
            self.count_losses(itinerary, obstacles);
        }
        let before = self.size();
        let result = self.visit(
            waypoints_of(index, itinerary, self.end().at),
            stop,
            obstacles,
        );
        if result.is_err() {
            self.truncate(before);
        } else if moves {
            self.counted = self.size();
        } else if let Some(top) = self.waypoints[..before.0]
            .last_mut()
            .filter(|_| stop.column)
        {
            top.leeway = 0.0;
        }
        result
    }

    /// Gives the legs that have been added their true times, if the drone is a real one.
    pub fn count_losses(&mut self, itinerary: &Itinerary, obstacles: &Obstacles) {
        let Some(dynamics) = &itinerary.dynamics else {
            return;
        };
        let (first, knots) = self.counted;
        let setting = (dynamics, &obstacles.world);
        count_losses(self.knots[knots - 1], &mut self.waypoints, setting);
        let waypoints = self.waypoints[first..].to_vec();
        self.truncate(self.counted);
        for stop in waypoints.chunk_by(|a, b| a.stop == b.stop) {
            let stretch = self.stretch(stop);
            for &waypoint in stop {
                self.fly(waypoint, stretch)
                    .expect("what stands still is reached");
            }
        }
        self.counted = self.size();
    }

    /// The numbers of its waypoints and of its knots.
    fn size(&self) -> (usize, usize) {
        (self.waypoints.len(), self.knots.len())
    }

    fn truncate(&mut self, (waypoints, knots): (usize, usize)) {
        self.waypoints.truncate(waypoints);
        self.legs.truncate(waypoints);
        self.knots.truncate(knots);
    }

    fn visit(
        &mut self,
        own: Vec<Waypoint>,
        stop: &Stop,
        obstacles: &Obstacles,
    ) -> Result<(), Cause> {
        let entry = Waypoint {
            hold: 0.0,
            due: 0.0,
            ..own[0]
        };
        let mut waypoints = if stop.column {
            Vec::new()
        } else if stop.velocity == STILL {
            corners(self.end().at, entry.at, &entry, obstacles).ok_or(Cause::NoWay)?
        } else {
            corners_to_meet(&self.end(), &entry, obstacles)?
        };
        waypoints.extend(own);
        let stretch = if stop.velocity == STILL {
            self.stretch(&waypoints)
        } else {
            1.0
        };
        for waypoint in waypoints {
            let from = self.end().at;
            let to = self.fly(waypoint, stretch)?;
            let clear = waypoint.kind != Kind::Straight
                || stop.column
                || obstacles.world.unobstructed(from, to);
            let followed = self.end().at;
            if !clear || (followed != to && !obstacles.world.unobstructed(to, followed)) {
                return Err(Cause::Obstructed);
            }
        }
        Ok(())
    }

    /// The factor on its time that brings the drone through the waypoints of a stop just when it is due.
    fn stretch(&self, waypoints: &[Waypoint]) -> f64 {
        let Knot { at, time, .. } = self.end();
        let holds: f64 = waypoints.iter().map(|waypoint| waypoint.hold).sum();
        let spare = waypoints[waypoints.len() - 1].due - holds - time;
        match seconds_through(at, waypoints) {
            0.0 => 1.0,
            seconds => (spare / seconds).max(1.0),
        }
    }

    /// Adds one waypoint, on a leg that takes `stretch` times as long as it must, and gives the point where
    /// it is reached.
    fn fly(&mut self, waypoint: Waypoint, stretch: f64) -> Result<Point, Cause> {
        let (from, index) = (self.end(), self.waypoints.len());
        let soonest = waypoint
            .approach(from.at, from.time)
            .ok_or(Cause::TooFast)?
            .end;
        let arrival = soonest + (stretch - 1.0) * (soonest - from.time);
        let (to, release) = (waypoint.position(arrival), waypoint.release(arrival));
        if release > arrival {
            if !waypoint.can_be_followed() {
                return Err(Cause::TooFast);
            }
            self.knots.push(Knot {
                time: arrival,
                at: to,
                waypoint: index,
                holding: true,
            });
        }
        self.knots
            .push(Knot::new(release, waypoint.position(release), index + 1));
        self.waypoints.push(waypoint);
        self.legs.push((from.at, to));
        Ok(to)
    }

    /// Adds the waypoint to which a hovering drone comes back if it has to give way after its last stop.
    pub fn come_to_rest(&mut self, speed: f64, limits: Option<Limits>) {
        let at = self.end().at;
        self.waypoints.push(Waypoint::place(at, speed, limits));
        self.legs.push((at, at));
    }
}

/// The corners of a clear path from `from` to `to`, as waypoints on the way to `target`.
fn corners(
    from: Point,
    to: Point,
    target: &Waypoint,
    obstacles: &Obstacles,
) -> Option<Vec<Waypoint>> {
    let path = obstacles.world.path(from, to)?;
    let inner = path.get(1..path.len() - 1).unwrap_or_default();
    Some(inner.iter().map(|&at| target.corner(at)).collect())
}

/// The corners of a clear path on which the drone meets a `target` that moves.
fn corners_to_meet(
    from: &Knot,
    target: &Waypoint,
    obstacles: &Obstacles,
) -> Result<Vec<Waypoint>, Cause> {
    let approach = |at, time| target.approach(at, time).ok_or(Cause::TooFast);
    let mut meeting = approach(from.at, from.time)?.end;
    for _ in 0..AIMING_ROUNDS {
        let aim = target.position(meeting);
        if let Some(mut corners) = corners(from.at, aim, target, obstacles) {
            let at = corners.last().map_or(from.at, |corner| corner.at);
            let time = from.time + seconds_through(from.at, &corners);
            let last = approach(at, time)?;
            if last.end == meeting || obstacles.world.clear(at, last.to()) {
                return Ok(corners);
            }
            if time + target.seconds(at, aim) <= meeting {
                // The target is out of reach until it gets to `aim`, so wait for it there.
                corners.push(Waypoint {
                    due: meeting,
                    ..target.corner(aim)
                });
                return Ok(corners);
            }
            meeting = meeting.max(last.end);
        }
        meeting += AIMING_DELAY * (meeting - from.time) + 1.0;
    }
    Err(Cause::NoWay)
}

/// The time of the straight legs from `at` through the waypoints, as they stand at time 0.
fn seconds_through(mut at: Point, waypoints: &[Waypoint]) -> f64 {
    let leg = |to: &Waypoint| to.seconds(std::mem::replace(&mut at, to.at), to.at);
    waypoints.iter().map(leg).sum()
}
