//! The point that the NMPC chases along a claimed path.
//!
//! One rule sets its speed. Each step takes the highest acceleration after which a planned stop would
//! still end in time, with the run-on inside the claim all the way. That slows it for every bend, stop
//! and slope, and since the stop is within the limits on jerk, so is all that it flies.

mod corridor;
mod motion;
mod progress;
mod run_on;

pub use corridor::{Corridor, Keel, Segment};
pub use motion::Agility;
pub use progress::Progress;
pub use run_on::RunOn;

use crate::geometry::{scale, Point};
use progress::CREEP;

/// Per second: the speed added for each metre that it is behind its pace.
const CATCH_UP: f64 = 0.8;
/// m/s. A bend that is taken slower than this is all but a stop.
const TURNING_SPEED: f64 = 0.5;
/// Halvings of the range of accelerations that one step may choose from.
const HALVINGS: usize = 6;

/// Where along the path a timetable wants the drone now, and how fast that place moves.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// Metres.
    pub arc: f64,
    /// m/s.
    pub speed: f64,
}

/// Position, velocity and acceleration.
pub type Target = [Point; 3];

/// Sets the speed, for as long as the claim and the wishes stay as they are.
pub struct Governor {
    /// Where it may fly.
    pub corridor: Corridor,
    /// What the drone can follow.
    pub agility: Agility,
    /// The arc at which to come to rest.
    pub stop: f64,
    /// The speed to keep where nothing slows it.
    pub speed: f64,
    /// The most acceleration that the wind leaves it for speeding up.
    pub speed_up: f64,
    /// The timetable, if it flies by one.
    pub pace: Option<Pace>,
}

impl Governor {
    /// The progress `seconds` later, by steps of about one period.
    pub fn advance(&self, from: Progress, seconds: f64) -> Progress {
        if seconds <= 0.0 {
            return from;
        }
        let steps = (seconds / self.agility.period).round().max(1.0);
        (0..steps as usize).fold(from, |now, _| self.step(now, seconds / steps, 0.0))
    }

    /// Where it is now and will be at each following period.
    pub fn targets(&self, mut now: Progress, count: usize) -> Vec<Target> {
        let period = self.agility.period;
        let target = |index: usize| {
            let next = self.step(now, period, index as f64 * period);
            let segment = self.corridor.segment(now.along);
            let target = [
                segment.at(now.along),
                scale(segment.direction, now.speed),
                scale(segment.direction, next.acceleration),
            ];
            now = next;
            target
        };
        (0..count).map(target).collect()
    }

    /// One step of `seconds`, which begins `ahead` seconds after the time of the pace.
    fn step(&self, now: Progress, seconds: f64, ahead: f64) -> Progress {
        let resting_at = |along| Progress {
            along,
            ..Progress::default()
        };
        if now.along >= self.stop {
            return resting_at(now.along);
        }
        let mut next = now.after(seconds, self.acceleration(now, seconds, ahead));
        if next.along >= self.stop {
            return resting_at(self.stop);
        }
        // What braking was left for a sharp bend is dropped there, as it is at a stop.
        if next.speed < TURNING_SPEED && next.along >= self.corridor.segment(now.along).arcs[1] {
            next.acceleration = next.acceleration.max(0.0);
        }
        next
    }

    /// The highest that it wishes for and can stop from. If there is none, it brakes as hard as it can.
    fn acceleration(&self, now: Progress, seconds: f64, ahead: f64) -> f64 {
        let agility = self.agility;
        let is_safe = |acceleration| self.can_stop(now.along, now.after(seconds, acceleration));
        let wish = self.wish(now, ahead);
        let most = if wish > now.speed {
            agility.acceleration.min(self.speed_up)
        } else {
            agility.acceleration
        };
        let mut high = agility.towards(now, wish, most, seconds);
        if is_safe(high) {
            return high;
        }
        let mut low = agility.towards(now, 0.0, agility.braking, seconds);
        for _ in 0..HALVINGS {
            let middle = (low + high) / 2.0;
            if is_safe(middle) {
                low = middle;
            } else {
                high = middle;
            }
        }
        low
    }

    fn wish(&self, now: Progress, ahead: f64) -> f64 {
        let paced = |pace| self.paced(now, pace, ahead);
        let fastest = self.corridor.segment(now.along).fastest.min(self.speed);
        self.pace.map_or(f64::INFINITY, paced).min(fastest)
    }

    /// It makes up its lag, but gives up the extra speed in time not to overtake the pace.
    fn paced(&self, now: Progress, pace: Pace, ahead: f64) -> f64 {
        let lag = pace.arc + pace.speed * ahead - now.along;
        if lag <= 0.0 {
            return (pace.speed + CATCH_UP * lag).max(0.0);
        }
        let relative = Progress {
            along: 0.0,
            speed: (now.speed - pace.speed).max(0.0),
            acceleration: now.acceleration,
        };
        let has_room = self.agility.reach(relative, self.speed, 1, None) < lag;
        (pace.speed + if has_room { CATCH_UP * lag } else { 0.0 }).max(CREEP)
    }

    /// Whether the step from the arc `from` to `next` is allowed, and each step of a stop from there.
    fn can_stop(&self, mut from: f64, next: Progress) -> bool {
        self.agility.stop_from(next).all(|to| {
            let in_time = to.along < self.stop || to.speed <= CREEP;
            in_time
                && self
                    .corridor
                    .allows(std::mem::replace(&mut from, to.along), to)
        })
    }
}
