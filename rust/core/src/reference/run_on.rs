//! How far an autopilot carries the vehicle when setpoints cease.

use super::progress::Progress;

/// A delay, then even braking: the bridge's `RunOn`.
#[derive(Clone, Copy, Debug)]
pub struct RunOn {
    /// Seconds before it brakes.
    pub delay: f64,
    /// m/s².
    pub braking: f64,
    /// Seconds for which the last setpoint's acceleration goes on adding to the speed.
    pub surge: f64,
    /// Seconds, at the least, for which a climb or a descent goes on.
    pub vertical: f64,
}

impl RunOn {
    /// The part that is flown level, after a climb or a descent has stopped.
    pub(super) fn levelled(self) -> Self {
        Self {
            delay: self.delay - self.vertical,
            vertical: 0.0,
            ..self
        }
    }

    /// The steady speed that runs on as far as this progress does.
    pub(super) fn surged(self, at: Progress) -> f64 {
        at.speed + self.surge * at.acceleration.max(0.0)
    }

    pub(super) fn distance(self, at: Progress) -> f64 {
        let speed = self.surged(at);
        speed * self.delay + speed * speed / (2.0 * self.braking)
    }
}
