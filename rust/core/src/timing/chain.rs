//! From stops to waypoints: the paths between them, and the flight of a drone that is alone.

use super::itinerary::{Cause, Stop};
use super::motion::STILL;
use super::obstacles::Obstacles;
use super::track::Knot;
use super::waypoint::{Kind, Waypoint};
use crate::geometry::{distance, dot, Point};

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
}

impl Chain {
    pub fn new(start: Point) -> Self {
        Self {
            waypoints: Vec::new(),
            legs: Vec::new(),
            knots: vec![Knot::new(0.0, start, 0)],
        }
    }

    fn end(&self) -> Knot {
        self.knots[self.knots.len() - 1]
    }

    /// Adds the waypoints of one stop, or none of them.
    pub fn extend(
        &mut self,
        index: usize,
        stop: &Stop,
        speed: f64,
        obstacles: &Obstacles,
    ) -> Result<(), Cause> {
        let (waypoints, knots) = (self.waypoints.len(), self.knots.len());
        let entry = Waypoint {
            kind: if stop.column {
                Kind::Straight
            } else {
                Kind::Place
            },
            at: stop.points[0],
            velocity: stop.velocity,
            speed: speed.min(stop.speed),
            hold: 0.0,
            due: 0.0,
            stop: Some(index),
        };
        let result = self.visit(entry, stop, obstacles);
        if result.is_err() {
            self.waypoints.truncate(waypoints);
            self.legs.truncate(waypoints);
            self.knots.truncate(knots);
        }
        result
    }

    fn visit(&mut self, entry: Waypoint, stop: &Stop, obstacles: &Obstacles) -> Result<(), Cause> {
        let corners = if stop.column {
            Vec::new()
        } else if stop.velocity == STILL {
            corners(self.end().at, entry.at, &entry, obstacles).ok_or(Cause::NoWay)?
        } else {
            corners_to_meet(&self.end(), &entry, obstacles)?
        };
        let line = stop.points[1..].iter().map(|&at| Waypoint {
            kind: Kind::Straight,
            at,
            ..entry
        });
        let mut waypoints: Vec<_> = corners.into_iter().chain([entry]).chain(line).collect();
        let last = waypoints.len() - 1;
        waypoints[last] = Waypoint {
            hold: stop.hold,
            due: stop.due,
            ..waypoints[last]
        };
        let pace = self.pace(&waypoints, stop);
        for waypoint in waypoints {
            let from = self.end().at;
            let to = self.fly(waypoint, pace)?;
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

    /// The speed that brings the drone through the waypoints of a stop just when it is due.
    fn pace(&self, waypoints: &[Waypoint], stop: &Stop) -> f64 {
        let Knot { at, time, .. } = self.end();
        let length = length_through(at, waypoints);
        let spare = stop.due - stop.hold - time;
        if spare > 0.0 && length > 0.0 && stop.velocity == STILL {
            length / spare
        } else {
            f64::INFINITY
        }
    }

    /// Adds one waypoint, flown no faster than `pace`, and gives the point where it is reached.
    fn fly(&mut self, waypoint: Waypoint, pace: f64) -> Result<Point, Cause> {
        let (from, index) = (self.end(), self.waypoints.len());
        let paced = Waypoint {
            speed: waypoint.speed.min(pace),
            ..waypoint
        };
        let arrival = paced
            .approach(from.at, from.time)
            .ok_or(Cause::TooFast)?
            .end;
        let (to, release) = (waypoint.position(arrival), waypoint.release(arrival));
        if release > arrival {
            if dot(waypoint.velocity, waypoint.velocity) > waypoint.speed * waypoint.speed {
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
    pub fn come_to_rest(&mut self, speed: f64) {
        let at = self.end().at;
        self.waypoints.push(Waypoint {
            kind: Kind::Place,
            at,
            velocity: STILL,
            speed,
            hold: 0.0,
            due: 0.0,
            stop: None,
        });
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
            let time = from.time + length_through(from.at, &corners) / target.speed;
            let last = approach(at, time)?;
            if last.end == meeting || obstacles.world.clear(at, last.to()) {
                return Ok(corners);
            }
            if time + distance(at, aim) / target.speed <= meeting {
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

/// The length of the straight legs from `at` through the waypoints, as they stand at time 0.
fn length_through(mut at: Point, waypoints: &[Waypoint]) -> f64 {
    let leg = |waypoint: &Waypoint| distance(std::mem::replace(&mut at, waypoint.at), waypoint.at);
    waypoints.iter().map(leg).sum()
}
