//! What the timing step is given and what it answers: each drone's stops in order, and then its route.

use super::dynamics::Dynamics;
use crate::geometry::Point;
use crate::motion::Limits;

/// One place to reach, or one line to fly whole.
#[derive(Clone, Debug)]
pub struct Stop {
    /// At least one point, as at time 0.
    pub points: Vec<Point>,
    /// It is work to do. A last stop that is not is a goal, where the drone must stay.
    pub task: bool,
    /// Seconds spent at the last point.
    pub hold: f64,
    /// The drone does not leave before this time, and flies no faster than that needs if it is unhindered.
    pub due: f64,
    /// A moving stop is intercepted, and followed.
    pub velocity: Point,
    /// A positive limit on the way here and along the line.
    pub speed: f64,
    /// Reached straight up or down from the point before. The caller has made sure that it is clear.
    pub column: bool,
    /// Whether the drone comes to rest at the first point, and at the last.
    pub rests: (bool, bool),
    /// For each point, the metres by which a real drone's path may miss it; none where this is too short.
    pub leeway: Vec<f64>,
}

/// One drone's stops, in order.
#[derive(Clone, Debug)]
pub struct Itinerary {
    /// Where it is at time 0.
    pub start: Point,
    /// Positive and finite.
    pub speed: f64,
    /// It stays for ever where the last one ends.
    pub stops: Vec<Stop>,
    /// It starts on the ground, where it cannot give way.
    pub grounded: bool,
    /// Its last stop is on the ground.
    pub lands: bool,
    /// From and until when it meets another drone. Others give way so that it need not stray then.
    pub meetings: Vec<(f64, f64)>,
    /// How it moves; `None` for ideal motion. The same for all drones of a schedule.
    pub dynamics: Option<Dynamics>,
}

impl Itinerary {
    pub(super) fn limits(&self) -> Option<Limits> {
        self.dynamics.map(|dynamics| dynamics.limits)
    }
}

/// Why a stop was left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// No path leads there.
    NoWay,
    /// Its line, or the way of a moving stop during the hold, is not clear.
    Obstructed,
    /// It moves too fast to be caught or followed.
    TooFast,
    /// The drone at this index is in the way, and no way to pass was found.
    Drone(usize),
    /// The drone at this index stays too near it for good.
    Taken(usize),
    /// This moving obstacle is in the way.
    Obstacle(usize),
}

/// One drone's timed flight.
#[derive(Clone, Debug)]
pub struct Route {
    /// Times, strictly rising from 0, and places. The flight is straight between them.
    pub trajectory: Vec<(f64, Point)>,
    /// Each stop that is made, with the indices in `trajectory` at which it begins and ends.
    pub visits: Vec<(usize, usize, usize)>,
    /// The stops left out, in order.
    pub failures: Vec<(usize, Cause)>,
    /// A moving obstacle that the drone cannot get away from.
    pub struck_by: Option<usize>,
}
