//! Where an autopilot carries the vehicle when setpoints cease.

use crate::geometry::{add, dot, lerp, scale, sub, Point};

/// A delay, then even braking: the bridge's `RunOn`.
#[derive(Clone, Copy, Debug)]
pub struct RunOn {
    /// Seconds before it brakes.
    pub delay: f64,
    /// m/s².
    pub braking: f64,
    /// Seconds for which the last setpoint's acceleration goes on adding to the velocity.
    pub surge: f64,
    /// Seconds, at the least, for which a climb or a descent goes on.
    pub vertical: f64,
}

/// The rays, from where the setpoints ceased, between which the vehicle stays.
pub(super) type Fan = [Point; 5];

impl RunOn {
    /// Its length from a steady speed.
    pub fn distance(&self, speed: f64) -> f64 {
        speed * self.delay + speed * speed / (2.0 * self.braking)
    }

    /// It goes straight on, or is pulled to the inside of a turn; and either way it may level off.
    ///
    /// The part of `acceleration` that slows the vehicle down is not counted on.
    pub(super) fn fan(&self, velocity: Point, acceleration: Point) -> Fan {
        let along = dot(acceleration, velocity) / dot(velocity, velocity).max(f64::MIN_POSITIVE);
        let across = sub(acceleration, scale(velocity, along));
        let velocity = scale(velocity, 1.0 + self.surge * along.max(0.0));
        let pulled = add(velocity, scale(across, self.surge));
        let seconds = self.delay + dot(velocity, velocity).sqrt() / (2.0 * self.braking);
        let levelled =
            |[east, north, up]: Point| [east * seconds, north * seconds, up * self.vertical];
        let straight = scale(velocity, seconds);
        [
            straight,
            scale(pulled, seconds),
            levelled(velocity),
            levelled(pulled),
            lerp(straight, levelled(velocity), 0.5),
        ]
    }
}
