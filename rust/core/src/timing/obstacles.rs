//! The obstacles, fixed and moving.

use super::motion::Motion;
use crate::geometry::Point;
use crate::world::{Prism, World, TOLERANCE};

/// With no clearance asked for, a drone still keeps this many metres off, so as not to pass through.
const LEAST_CLEARANCE: f64 = 1e-6;

/// All that drones keep away from, but for each other.
#[derive(Clone)]
pub struct Obstacles {
    /// What is fixed. Its clearance holds for what moves, too.
    pub world: World,
    /// Each moving obstacle as it stands at time 0, with its velocity, which is not zero.
    pub moving: Vec<(Prism, Point)>,
}

impl Obstacles {
    /// A moving obstacle that comes too near. One that is too near at the start may only come no nearer.
    pub(crate) fn struck_by(&self, motion: &Motion) -> Option<usize> {
        let clearance = self.world.required_clearance().max(LEAST_CLEARANCE);
        let (start, end) = ((motion.start, motion.from), (motion.end, motion.to()));
        self.moving.iter().position(|(prism, velocity)| {
            let gap = prism.distance_moving(*velocity, start, end, clearance) + TOLERANCE;
            gap < clearance && gap < prism.distance_moving(*velocity, start, start, clearance)
        })
    }

    /// Whether a detour may lead from `from` to `to`: inside the limits, not down to skim the ground,
    /// and under the safe height only to climb.
    pub(crate) fn suits_a_detour(&self, from: Point, to: Point) -> bool {
        let skims = to[2] < from[2] && !self.world.is_cruising_height(to[2]);
        let stays_low = to[2] <= from[2] && self.world.heights().is_low(to);
        !skims && !stays_low && self.world.limits().contains(to)
    }

    pub(crate) fn velocity_of(&self, obstacle: usize) -> Point {
        self.moving[obstacle].1
    }
}
