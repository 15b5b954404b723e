//! The places that a search may try besides the waypoints of its nominal path.

use super::itinerary::Cause;
use super::motion::Spacing;
use super::traffic::Encounter;
use crate::geometry::{add, distance, dot, lerp, scale, Point};

/// How far from another drone a side-step passes, in separations. The wider one is for close quarters.
const ROUND_A_DRONE: [f64; 2] = [1.15, 2.0];
/// The same for a moving obstacle, which may be of any size.
const ROUND_AN_OBSTACLE: [f64; 5] = [1.0, 2.0, 4.0, 8.0, 16.0];
/// How far from a place that is taken a drone looks for one to rest in, in separations.
const RINGS: [f64; 6] = [0.3, 0.6, 1.05, 1.5, 2.1, 3.0];
/// The coarsest lattice has a pitch of at most this many separations.
const COARSEST_PITCH: f64 = 0.75;
/// The eight level neighbours of a lattice point, then those above and below, and the point itself.
const NEIGHBOURS: [[i8; 3]; 11] = [
    [1, 0, 0],
    [0, 1, 0],
    [-1, 0, 0],
    [0, -1, 0],
    [1, 1, 0],
    [-1, 1, 0],
    [-1, -1, 0],
    [1, -1, 0],
    [0, 0, 1],
    [0, 0, -1],
    [0, 0, 0],
];

/// Points to the right of an encounter, to its left and above it.
///
/// The air under a drone is disturbed, and nearer the ground. So one lies below only where a headway
/// makes waiting dear.
pub fn side_steps(encounter: &Encounter, spacing: Spacing) -> impl Iterator<Item = Point> {
    let [east, north, up] = encounter.drift;
    let level = east.hypot(north);
    let right = if level > 0.0 {
        [north / level, -east / level, 0.0]
    } else {
        [1.0, 0.0, 0.0]
    };
    let speed = dot(encounter.drift, encounter.drift).sqrt();
    // Square to both the drift and `right`; level when the drift is upright.
    let over = if level > 0.0 {
        scale(
            [-east * up / level, -north * up / level, level],
            1.0 / speed,
        )
    } else {
        [0.0, 1.0, 0.0]
    };
    let reaches: &[f64] = if matches!(encounter.cause, Cause::Drone(_)) {
        &ROUND_A_DRONE
    } else {
        &ROUND_AN_OBSTACLE
    };
    let centre = encounter.centre;
    reaches.iter().flat_map(move |reach| {
        let under = (spacing.headway > 0.0).then(|| scale(over, -1.0));
        let sides = [right, scale(right, -1.0), over].into_iter().chain(under);
        sides.map(move |side| add(centre, scale(side, reach * spacing.separation)))
    })
}

/// The point from which to let something pass: on the way from `from` to `met`, a separation short of it.
pub fn short_of(from: Point, met: Point, separation: f64) -> Option<Point> {
    let length = distance(from, met);
    (length > 2.0 * separation).then(|| lerp(met, from, separation / length))
}

/// Points about `centre`, level with it or above, the nearest first.
pub fn around(centre: Point, separation: f64) -> impl Iterator<Item = Point> {
    let directions = NEIGHBOURS
        .into_iter()
        .filter(|step| step[2] >= 0 && *step != [0; 3]);
    RINGS.into_iter().flat_map(move |ring| {
        directions.clone().map(move |step| {
            let step = step.map(f64::from);
            add(
                centre,
                scale(step, ring * separation / dot(step, step).sqrt()),
            )
        })
    })
}

/// A cubic lattice without bounds, whose points are made as they are asked for.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    pitch: f64,
}

impl Lattice {
    /// The pitch is a power of two, which puts points on the centre lines of sites drawn in round numbers.
    pub fn coarsest(separation: f64) -> Self {
        Self {
            pitch: (COARSEST_PITCH * separation).log2().floor().exp2(),
        }
    }

    /// With half the pitch.
    pub fn finer(self) -> Self {
        Self {
            pitch: self.pitch / 2.0,
        }
    }

    /// The points next to `at`, of the lattice that has a point at `anchor`.
    pub fn around(self, anchor: Point, at: Point) -> impl Iterator<Item = Point> {
        let cell: Point =
            std::array::from_fn(|axis| ((at[axis] - anchor[axis]) / self.pitch).round());
        let point = move |step: &[i8; 3]| -> Point {
            std::array::from_fn(|axis| {
                anchor[axis] + (cell[axis] + f64::from(step[axis])) * self.pitch
            })
        };
        NEIGHBOURS.iter().map(point).filter(move |&next| next != at)
    }
}
