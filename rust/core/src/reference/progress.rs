//! The state of the reference along its path.

/// m/s. The slowest approach to a stop, so that it is reached, and the speed that is dropped on arrival.
pub const CREEP: f64 = 0.1;

/// How far along its path the reference is, and how it moves there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    /// Metres from the start of the path.
    pub along: f64,
    /// Never negative.
    pub speed: f64,
    /// That of the last step.
    pub acceleration: f64,
}

impl Progress {
    /// After `seconds` at that acceleration, or at rest if that comes sooner.
    pub(super) fn after(self, seconds: f64, acceleration: f64) -> Self {
        let speed = (self.speed + acceleration * seconds).max(0.0);
        Self {
            along: self.along + (self.speed + speed) / 2.0 * seconds,
            speed,
            acceleration: (speed - self.speed) / seconds,
        }
    }

    pub(super) fn is_under_way(self) -> bool {
        self.speed > CREEP || self.acceleration > 0.0
    }
}
