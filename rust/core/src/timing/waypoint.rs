//! The points that a drone heads for, one after another.

use super::motion::{intercept, Motion, STILL};
use crate::geometry::{add, scale, Point};

/// How a waypoint must be reached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A corner of the path to a stop. It shows the way, and may be cut.
    Corner,
    /// A stop, or the start of its line, reached by any way.
    Place,
    /// Reached only straight from the waypoint before: along a line or a column.
    Straight,
    /// Any place where the drone can stay for ever. Only ever the last waypoint.
    Refuge,
}

/// One point to head for.
#[derive(Clone, Copy, Debug)]
pub struct Waypoint {
    pub kind: Kind,
    /// Where it is at time 0.
    pub at: Point,
    pub velocity: Point,
    /// The limit on the way here.
    pub speed: f64,
    pub hold: f64,
    /// The drone does not leave before this time.
    pub due: f64,
    /// The stop that it belongs to; none for the place where the drone comes to rest.
    pub stop: Option<usize>,
}

impl Waypoint {
    /// A corner of the path to this waypoint.
    pub fn corner(&self, at: Point) -> Self {
        Self {
            kind: Kind::Corner,
            at,
            velocity: STILL,
            ..*self
        }
    }

    /// Where it is at `time`.
    pub fn position(&self, time: f64) -> Point {
        add(self.at, scale(self.velocity, time))
    }

    /// The straight flight at full speed that leaves `from` at `time` and meets this waypoint.
    pub fn approach(&self, from: Point, time: f64) -> Option<Motion> {
        let end = time + intercept(from, self.speed, self.position(time), self.velocity)?;
        Some(Motion::between(from, time, self.position(end), end))
    }

    /// When a drone that arrives at `arrival` may leave.
    pub fn release(&self, arrival: f64) -> f64 {
        (arrival + self.hold).max(self.due)
    }
}
