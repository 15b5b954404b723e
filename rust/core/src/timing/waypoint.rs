//! The points that a drone heads for, one after another.

use super::motion::{intercept, Motion, STILL};
use crate::geometry::{add, distance, scale, sub, Point};
use crate::motion::Limits;

/// A moving waypoint that cannot be met at full speed is tried so often, each time later by this factor.
const LATER_TRIES: usize = 64;
const LATER: f64 = 1.25;
/// The halvings that then find the first time at which it can be.
const HALVINGS: usize = 40;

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

/// The time that speeding up, braking and turning add to a leg, spread evenly over its length.
#[derive(Clone, Copy, Debug)]
pub struct Loss {
    pub seconds: f64,
    /// Positive.
    pub metres: f64,
}

impl Loss {
    pub const NONE: Self = Self {
        seconds: 0.0,
        metres: 1.0,
    };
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
    /// Those on climb and descent, for a real drone.
    pub limits: Option<Limits>,
    /// On the way here.
    pub loss: Loss,
    /// Metres by which a real drone's path may miss it.
    pub leeway: f64,
    /// A real drone comes to rest here.
    pub rests: bool,
    pub hold: f64,
    /// The drone does not leave before this time.
    pub due: f64,
    /// The stop that it belongs to; none for the place where the drone comes to rest.
    pub stop: Option<usize>,
}

impl Waypoint {
    /// A place that belongs to no stop, and is reached exactly.
    pub fn place(at: Point, speed: f64, limits: Option<Limits>) -> Self {
        Self {
            kind: Kind::Place,
            at,
            velocity: STILL,
            speed,
            limits,
            loss: Loss::NONE,
            leeway: 0.0,
            rests: false,
            hold: 0.0,
            due: 0.0,
            stop: None,
        }
    }

    /// A corner of the path to this waypoint.
    pub fn corner(&self, at: Point) -> Self {
        Self {
            kind: Kind::Corner,
            at,
            velocity: STILL,
            loss: Loss::NONE,
            ..*self
        }
    }

    /// Where it is at `time`.
    pub fn position(&self, time: f64) -> Point {
        add(self.at, scale(self.velocity, time))
    }

    /// The time of a straight flight on the way here, at the limits on speed, climb and descent.
    pub fn least_seconds(&self, from: Point, to: Point) -> f64 {
        let by_slope = |limits: Limits| limits.speed_along(sub(to, from)).recip();
        (distance(from, to) / self.speed).max(self.limits.map_or(0.0, by_slope))
    }

    /// The same with its share of the loss: the time that the searches count.
    pub fn seconds(&self, from: Point, to: Point) -> f64 {
        let share = (distance(from, to) / self.loss.metres).min(1.0);
        self.least_seconds(from, to) + share * self.loss.seconds
    }

    /// The quickest straight flight that leaves `from` at `time` and meets this waypoint.
    pub fn approach(&self, from: Point, time: f64) -> Option<Motion> {
        let at_full_speed = intercept(from, self.speed, self.position(time), self.velocity)?;
        let end = time
            + match self.limits {
                None => at_full_speed,
                Some(_) if self.velocity == STILL => self.seconds(from, self.at),
                Some(_) => self.chase(from, time, at_full_speed)?,
            };
        Some(Motion::between(from, time, self.position(end), end))
    }

    /// The seconds in which a real drone meets this waypoint, which are no fewer than `early`.
    fn chase(&self, from: Point, time: f64, mut early: f64) -> Option<f64> {
        if early == 0.0 {
            return Some(0.0);
        }
        let suffice = |&seconds: &f64| self.seconds(from, self.position(time + seconds)) <= seconds;
        let tries = std::iter::successors(Some(early), |seconds| Some(seconds * LATER));
        let mut late = tries.take(LATER_TRIES).find(suffice)?;
        for _ in 0..HALVINGS {
            let middle = (early + late) / 2.0;
            *(if suffice(&middle) {
                &mut late
            } else {
                &mut early
            }) = middle;
        }
        Some(late)
    }

    /// Whether a drone can stay with it as it moves.
    pub fn can_be_followed(&self) -> bool {
        self.least_seconds(STILL, self.velocity) <= 1.0
    }

    /// When a drone that arrives at `arrival` may leave.
    pub fn release(&self, arrival: f64) -> f64 {
        (arrival + self.hold).max(self.due)
    }
}
