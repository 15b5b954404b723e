//! What a drone can follow.

use crate::geometry::{add, dot, scale, Point};

/// Metres by which taking the mean of the lead may bring the drone inside a curve.
const MEAN_CUT: f64 = 0.05;

/// All are positive, and any speed or the jerk may be infinite. The top speed belongs to the path.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// m/s², in any direction.
    pub acceleration: f64,
    /// m/s³.
    pub jerk: f64,
    /// m/s.
    pub climb: f64,
    /// m/s.
    pub descent: f64,
    /// m/s over the ground.
    pub level: f64,
}

impl Limits {
    /// An acceleration that the jerk takes too long to build up is of no use in a curve, and is lowered.
    ///
    /// ```
    /// use covey_core::motion::Limits;
    /// assert_eq!(Limits::new(2.5, 4.0, 2.5, 1.5).acceleration, 2.5);
    /// assert!(Limits::new(2.5, 1.0, 2.5, 1.5).acceleration < 1.1);
    /// ```
    pub fn new(acceleration: f64, jerk: f64, climb: f64, descent: f64) -> Self {
        // The mean of a parabola over `ramp` seconds lies `acceleration * ramp² / 24` inside it.
        let usable = (24.0 * MEAN_CUT * jerk * jerk).cbrt();
        Self {
            acceleration: acceleration.min(usable),
            jerk,
            climb,
            descent,
            level: f64::INFINITY,
        }
    }

    /// Seconds in which the full acceleration is built up. A flight from rest to rest takes this much longer
    /// than its lead's.
    pub fn ramp(&self) -> f64 {
        self.acceleration / self.jerk
    }

    /// The greatest multiple of `direction` that is within the limits on climb, descent and level speed.
    pub fn speed_along(&self, direction: Point) -> f64 {
        let [east, north, up] = direction;
        let vertical = if up > 0.0 { self.climb } else { self.descent };
        (vertical / up.abs()).min(self.level / (east * east + north * north).sqrt())
    }
}

/// The least and the greatest `t` for which `origin + t * direction` is no longer than `radius`.
///
/// If there is none, both are the `t` that comes nearest.
pub(super) fn span_within(origin: Point, direction: Point, radius: f64) -> (f64, f64) {
    let squared = dot(direction, direction);
    if squared < 1e-18 {
        return (f64::NEG_INFINITY, f64::INFINITY);
    }
    let nearest = -dot(origin, direction) / squared;
    let aside = add(origin, scale(direction, nearest));
    let half = ((radius * radius - dot(aside, aside)).max(0.0) / squared).sqrt();
    (nearest - half, nearest + half)
}

/// The greatest value in `low..=high` that `holds`, to a thousandth of that range; `low` if none does.
pub(super) fn greatest(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    if high <= low || holds(high) {
        return high;
    }
    for _ in 0..10 {
        let middle = (low + high) / 2.0;
        if holds(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
