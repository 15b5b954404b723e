//! How a real drone moves, as far as a plan must know it.

use crate::motion::{Limits, RunOn};

/// Without these, speed changes at once and a climb is as fast as cruise.
#[derive(Clone, Copy, Debug)]
pub struct Dynamics {
    /// What it can follow.
    pub limits: Limits,
    /// How its autopilot stops, for which it leaves room.
    pub run_on: RunOn,
    /// Metres by which that run-on may leave what is clear.
    pub slack: f64,
    /// Seconds of flight for which it claims airspace beyond its run-on.
    pub notice: f64,
    /// Metres beyond the separation that it needs beside another drone, to pass at speed.
    pub runoff_room: f64,
    /// Seconds on the ground before a take-off.
    pub spin_up: f64,
    /// The height from which the autopilot lands it.
    pub flare_height: f64,
    /// m/s, from there down.
    pub flare_speed: f64,
}

impl Dynamics {
    /// The metres ahead that must be free of other drones for it to keep this speed.
    pub(super) fn claim(&self, speed: f64) -> f64 {
        let braking = speed * speed / (2.0 * self.limits.acceleration);
        braking.max(self.run_on.distance(speed) + self.notice * speed)
    }

    /// The seconds for which it must follow another through a place, to keep this speed.
    pub(super) fn headway(&self, speed: f64) -> f64 {
        self.claim(speed) / speed
    }

    /// The speed whose claim is so long.
    pub(super) fn speed_within(&self, claim: f64) -> f64 {
        let lag = self.run_on.braking * (self.run_on.delay + self.notice);
        let by_run_on = (lag * lag + 2.0 * self.run_on.braking * claim).sqrt() - lag;
        by_run_on.clamp(0.0, (2.0 * self.limits.acceleration * claim).sqrt())
    }
}
