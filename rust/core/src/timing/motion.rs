//! When two straight, steady motions conflict, in closed form.
//!
//! Two drones conflict while they are nearer than the separation *and not drawing apart*. Drones that
//! start far enough apart therefore stay so, and drones that start too close may only widen the gap.

use crate::geometry::{add, dot, lerp, scale, sub, Point};

/// Stands for "never" and "for ever", in seconds. Finite, so that arithmetic on it gives no NaN.
pub const FOREVER: f64 = 1e9;
/// No velocity.
pub const STILL: Point = [0.0; 3];
/// Metres forgiven to rounding when a move is chosen, so that a gap of exactly the separation will do.
pub const PLANNING_SLACK: f64 = 1e-8;
/// Metres forgiven when moves are checked: more, so that what was chosen always passes.
pub const CHECKING_SLACK: f64 = 1e-7;
/// Velocities that differ by less than this, in m/s, are the same.
const SAME_VELOCITY: f64 = 1e-7;

/// Flight at one velocity from `from`, between two times. Waiting is flight at no velocity.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub from: Point,
    pub velocity: Point,
    pub start: f64,
    pub end: f64,
}

impl Motion {
    /// From `from` at `start` to `to` at `end`.
    pub fn between(from: Point, start: f64, to: Point, end: f64) -> Self {
        let velocity = if end > start {
            scale(sub(to, from), 1.0 / (end - start))
        } else {
            STILL
        };
        Self {
            from,
            velocity,
            start,
            end,
        }
    }

    /// Where it is at `time`.
    pub fn at(&self, time: f64) -> Point {
        add(self.from, scale(self.velocity, time - self.start))
    }

    /// Where it ends.
    pub fn to(&self) -> Point {
        self.at(self.end)
    }

    /// The first instant at which the two conflict, allowing for rounding in their planning.
    pub fn conflict(&self, other: &Self, separation: f64) -> Option<f64> {
        self.first_closing(other, separation, CHECKING_SLACK)
    }

    /// The first instant at which this motion, if chosen, would conflict with `other`.
    pub fn hindered_by(&self, other: &Self, separation: f64) -> Option<f64> {
        self.first_closing(other, separation, PLANNING_SLACK)
    }

    fn first_closing(&self, other: &Self, separation: f64, slack: f64) -> Option<f64> {
        let (start, end) = (self.start.max(other.start), self.end.min(other.end));
        if end - start <= slack {
            return None;
        }
        let offset = sub(self.at(start), other.at(start));
        let drift = sub(self.velocity, other.velocity);
        let closing = match self.heading(other) {
            Heading::Parked => false,
            Heading::Abreast => true,
            Heading::Along(direction) => dot(offset, direction) < -slack,
        };
        if !closing {
            return None;
        }
        within(offset, drift, end - start, separation - slack).map(|(enter, _)| start + enter)
    }

    /// The open interval of start times at which this motion would conflict with `other`.
    ///
    /// Pair each instant of this motion with each of the other's: the pairs form a rectangle, over
    /// which both the offset between the drones and the start time that brings that pair about are
    /// linear. The conflicting pairs are an ellipse cut by the line of closest approach, a convex
    /// set, and the extreme start times lie on the edges of the rectangle cut by that line.
    pub fn blocked_starts(&self, other: &Self, separation: f64) -> Option<(f64, f64)> {
        let pair = |mine: f64, theirs: f64| Pair {
            offset: sub(self.at(self.start + mine), other.at(theirs)),
            start: theirs - mine,
        };
        let duration = self.end - self.start;
        let corners = [
            pair(0.0, other.start),
            pair(duration, other.start),
            pair(duration, other.end),
            pair(0.0, other.end),
        ];
        let (polygon, count) = match self.heading(other) {
            Heading::Parked => return None,
            Heading::Abreast => cut(corners, |_| -1.0),
            Heading::Along(direction) => {
                cut(corners, |pair| dot(pair.offset, direction) + PLANNING_SLACK)
            }
        };
        let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
        for index in 0..count {
            let (a, b) = (polygon[index], polygon[(index + 1) % count]);
            // From the earlier end, so that a far end at FOREVER costs no precision.
            let (a, b) = if a.start <= b.start { (a, b) } else { (b, a) };
            let radius = separation - PLANNING_SLACK;
            if let Some((enter, leave)) = within(a.offset, sub(b.offset, a.offset), 1.0, radius) {
                first = first.min(a.start + enter * (b.start - a.start));
                last = last.max(a.start + leave * (b.start - a.start));
            }
        }
        (first < last).then_some((first, last))
    }

    fn heading(&self, other: &Self) -> Heading {
        let drift = sub(self.velocity, other.velocity);
        let speed = dot(drift, drift).sqrt();
        if speed > SAME_VELOCITY {
            Heading::Along(scale(drift, 1.0 / speed))
        } else if self.velocity == STILL || other.velocity == STILL {
            Heading::Parked
        } else {
            Heading::Abreast
        }
    }
}

/// How one drone moves as seen from another.
enum Heading {
    /// Both stand still, which is allowed at any gap.
    Parked,
    /// Both fly at one velocity, which does nothing for a gap that is too small.
    Abreast,
    /// In this unit direction.
    Along(Point),
}

/// An instant of one motion paired with an instant of another.
#[derive(Clone, Copy)]
struct Pair {
    offset: Point,
    /// When the first motion must start for the two instants to be the same.
    start: f64,
}

/// The corners, and their count, of the part of a quadrilateral where the linear `side` is negative.
fn cut(corners: [Pair; 4], side: impl Fn(&Pair) -> f64) -> ([Pair; 6], usize) {
    let (mut kept, mut count) = ([corners[0]; 6], 0);
    for (index, a) in corners.iter().enumerate() {
        let b = &corners[(index + 1) % 4];
        let (here, there) = (side(a), side(b));
        if here < 0.0 {
            kept[count] = *a;
            count += 1;
        }
        if (here < 0.0) != (there < 0.0) {
            let fraction = here / (here - there);
            let start = a.start + fraction * (b.start - a.start);
            kept[count] = Pair {
                offset: lerp(a.offset, b.offset, fraction),
                start,
            };
            count += 1;
        }
    }
    (kept, count)
}

/// The part of `0..=limit` over which `offset + drift * x` is shorter than `radius`.
pub fn within(offset: Point, drift: Point, limit: f64, radius: f64) -> Option<(f64, f64)> {
    let rate = dot(drift, drift);
    if rate == 0.0 {
        return (dot(offset, offset) < radius * radius).then_some((0.0, limit));
    }
    // About the closest approach, since the textbook quadratic loses digits over long legs.
    let middle = -dot(offset, drift) / rate;
    let closest = add(offset, scale(drift, middle));
    let depth = radius * radius - dot(closest, closest);
    if depth <= 0.0 {
        return None;
    }
    let half = (depth / rate).sqrt();
    let (enter, leave) = ((middle - half).max(0.0), (middle + half).min(limit));
    (enter < leave).then_some((enter, leave))
}

/// How long a drone at `from` takes to meet a target that is at `target` and has `velocity`.
pub fn intercept(from: Point, speed: f64, target: Point, velocity: Point) -> Option<f64> {
    let offset = sub(target, from);
    let squared = dot(offset, offset);
    if squared < PLANNING_SLACK * PLANNING_SLACK {
        return Some(0.0);
    }
    let away = dot(offset, velocity);
    let root = (away * away + squared * (speed * speed - dot(velocity, velocity))).sqrt();
    // A NaN root, for a target that cannot be caught, fails this comparison too.
    (root > away).then(|| squared / (root - away))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::distance;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    const SEPARATION: f64 = 1.7;

    fn motion() -> impl Strategy<Value = Motion> {
        // Whole numbers, so that parallel, equal and still motions come up often.
        let point = |size: i32| prop::array::uniform3((-size..=size).prop_map(f64::from));
        (point(2), point(1), 0..4, 1..5).prop_map(|(from, velocity, start, duration)| Motion {
            from,
            velocity,
            start: f64::from(start),
            end: f64::from(start + duration),
        })
    }

    fn sampled_conflict(a: &Motion, b: &Motion) -> bool {
        let (start, end) = (a.start.max(b.start), a.end.min(b.end));
        let gap = |step: i32| {
            let time = start + (end - start) * f64::from(step) / 2000.0;
            distance(a.at(time), b.at(time))
        };
        let moving = a.velocity != STILL || b.velocity != STILL;
        start < end
            && moving
            && (0..2000).any(|i| gap(i + 1) < SEPARATION && gap(i + 1) <= gap(i) + 1e-12)
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

        #[test]
        fn conflicts_match_sampling(a in motion(), b in motion()) {
            prop_assert_eq!(a.conflict(&b, SEPARATION).is_some(), sampled_conflict(&a, &b));
        }

        #[test]
        fn blocked_starts_are_those_that_conflict(a in motion(), b in motion()) {
            let blocked = a.blocked_starts(&b, SEPARATION);
            for step in -50..80 {
                let start = f64::from(step) * 0.1 + 0.013;
                let shifted = Motion { start, end: start + a.end - a.start, ..a };
                let inside = blocked.is_some_and(|(first, last)| first < start && start < last);
                prop_assert_eq!(shifted.conflict(&b, SEPARATION).is_some(), inside, "at {}", start);
            }
        }
    }

    #[test]
    fn a_faster_target_is_met_only_while_it_comes_nearer() {
        assert_eq!(
            intercept(STILL, 1.0, [9.0, 0.0, 0.0], [-2.0, 0.0, 0.0]),
            Some(3.0)
        );
        assert_eq!(
            intercept(STILL, 1.0, [9.0, 0.0, 0.0], [2.0, 0.0, 0.0]),
            None
        );
        assert_eq!(
            intercept(STILL, 5.0, [9.0, 0.0, 0.0], [2.0, 0.0, 0.0]),
            Some(3.0)
        );
    }
}
