//! Free points near a blocked one, and ways out of a place that is too close to something.

use super::flat::flatten;
use super::solid::{Body, Solid};
use super::{World, TOLERANCE, UNDERFOOT};
use crate::geometry::{add, distance, lerp, scale, Point};

/// Spheres of growing radius on which free points are sought.
const SHELLS: u32 = 16;
/// Halvings that bring a free point back towards the blocked one.
const BISECTIONS: usize = 12;
/// A way out may be this many times as long as the distance to be kept: it may have to run askew.
const ESCAPE_REACH: f64 = 3.0;
/// A drone this far outside a keep-in zone, in metres, is still led back in.
const STRAY: f64 = 2.0;

/// Straight up, straight down, and sixteen bearings at each of five slopes; level ones first.
fn directions() -> impl Iterator<Item = Point> {
    let sloping = [0.0_f64, 30.0, -30.0, 60.0, -60.0]
        .into_iter()
        .flat_map(|slope| {
            let (up, level) = slope.to_radians().sin_cos();
            (0..16).map(move |bearing| {
                let (north, east) = (f64::from(bearing) * 22.5).to_radians().sin_cos();
                [east * level, north * level, up]
            })
        });
    sloping.chain([[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]])
}

impl World {
    /// About the nearest free point no further than `within` from `point`; itself if it is free.
    pub fn nearest_free(&self, point: Point, within: f64) -> Option<Point> {
        self.nearest_where(point, within, |p| {
            distance(point, p) <= within && self.is_free(p)
        })
    }

    /// A free point that can be flown to from `start` without getting closer to what is too close.
    ///
    /// `start` itself if it is free; `None` if it is inside an obstacle or hemmed in.
    pub fn way_out(&self, start: Point) -> Option<Point> {
        if self.is_free(start) {
            return Some(start);
        }
        let near = self
            .solids_near(start, start)
            .map(|index| self.solid(index));
        let reach = near.fold(self.clearance, |most, solid| match solid.body {
            Body::Outside(_) => most.max(solid.keep + STRAY / ESCAPE_REACH),
            _ => most.max(solid.keep),
        });
        self.nearest_where(start, ESCAPE_REACH * reach, |exit| {
            self.is_free(exit)
                && self
                    .solids_near(start, exit)
                    .all(|index| lets_out(self.solid(index), start, exit))
        })
    }

    /// As `column_clear`, but a climb may begin too near something, if it never gets nearer.
    pub fn column_leaves(&self, foot: Point, top: Point) -> bool {
        let surface = foot[2] + UNDERFOOT;
        let mut blockers = self.column_blockers(foot, top, surface);
        self.is_column_within_limits(foot, top)
            && blockers.all(|solid| lets_up(solid, foot, top, surface))
    }

    /// About the nearest point within the limits that is `accepted`, searching `within` around.
    fn nearest_where(
        &self,
        point: Point,
        within: f64,
        accepted: impl Fn(Point) -> bool,
    ) -> Option<Point> {
        let centre = self.limits.nearest(point);
        if accepted(centre) {
            return Some(centre);
        }
        let pull_in = |outer: Point| {
            let (mut refused, mut allowed) = (centre, outer);
            for _ in 0..BISECTIONS {
                let middle = lerp(refused, allowed, 0.5);
                *(if accepted(middle) {
                    &mut allowed
                } else {
                    &mut refused
                }) = middle;
            }
            allowed
        };
        (1..=SHELLS).find_map(|shell| {
            let radius = within * f64::from(shell) / f64::from(SHELLS) - TOLERANCE;
            directions()
                .map(|direction| self.limits.nearest(add(centre, scale(direction, radius))))
                .filter(|&p| accepted(p))
                .map(pull_in)
                .min_by(|p, q| distance(point, *p).total_cmp(&distance(point, *q)))
        })
    }
}

/// As `lets_out`, ignoring the cells of a map that lie under `surface`.
fn lets_up(solid: &Solid, foot: Point, top: Point, surface: f64) -> bool {
    let (Body::Occupied(boxes) | Body::Forbidden(boxes)) = &solid.body else {
        return lets_out(solid, foot, top);
    };
    let lifted = [foot[0], foot[1], surface];
    let (mut kept, mut lacking) = (0.0, solid.keep);
    for _ in 0..BISECTIONS {
        let middle = (kept + lacking) / 2.0;
        if boxes.any_within(lifted, lifted, middle, surface) {
            lacking = middle;
        } else {
            kept = middle;
        }
    }
    kept > 0.0 && !boxes.any_within(lifted, top, kept, surface)
}

/// Whether `start`..`exit` keeps its distance from the solid, or at least what `start` has of it.
fn lets_out(solid: &Solid, start: Point, exit: Point) -> bool {
    let at_start = solid.distance(start, start, solid.keep);
    match &solid.body {
        Body::Prism(_) | Body::Occupied(_) if at_start == 0.0 => false,
        Body::Outside(zone) if at_start == 0.0 => {
            zone.distance(flatten(start), flatten(start), STRAY) < STRAY
        }
        _ => solid.distance(start, exit, solid.keep) >= at_start - TOLERANCE,
    }
}
