//! When two straight, steady motions conflict, in closed form.
//!
//! Two drones conflict while they are nearer than the separation *and not drawing apart*. Drones that
//! start far enough apart therefore stay so, and drones that start too close may only widen the gap.

use super::pairs::Pairs;
use crate::geometry::{add, dot, scale, sub, Point};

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

/// How far apart two drones stay.
#[derive(Clone, Copy, Debug)]
pub struct Spacing {
    /// Metres.
    pub separation: f64,
    /// They would keep the separation even if either were late by up to this many seconds.
    pub headway: f64,
}

impl Spacing {
    /// With no headway.
    pub fn bare(separation: f64) -> Self {
        Self {
            separation,
            headway: 0.0,
        }
    }
}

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

    /// The same motion, so many seconds later.
    pub fn delayed(&self, seconds: f64) -> Self {
        Self {
            start: self.start + seconds,
            end: self.end + seconds,
            ..*self
        }
    }

    /// The first instant at which this motion conflicts with `other`, allowing for rounding in their planning.
    pub fn conflict(&self, other: &Self, spacing: Spacing) -> Option<f64> {
        let (time, _) = self.first_conflict(other, spacing, CHECKING_SLACK)?;
        Some(time)
    }

    /// The first instant at which this motion, if chosen, would conflict with `other`; and the least delay
    /// of the other, within the headway, at which the two would come too near.
    pub fn hindered_by(&self, other: &Self, spacing: Spacing) -> Option<(f64, f64)> {
        self.first_conflict(other, spacing, PLANNING_SLACK)
    }

    fn first_conflict(&self, other: &Self, spacing: Spacing, slack: f64) -> Option<(f64, f64)> {
        let Spacing {
            separation,
            headway,
        } = spacing;
        if headway == 0.0 {
            return Some((self.first_closing(other, separation, slack)?, 0.0));
        }
        let headway = headway - slack;
        let (mine, theirs) = (
            self.near_in_time(other, headway)?,
            other.near_in_time(self, headway)?,
        );
        let mut pairs = Pairs::closing(&mine, &theirs, slack)?;
        pairs.cut(|pair| pair.delay - headway);
        pairs.cut(|pair| -pair.delay - headway);
        let (mut time, mut least, mut most) = (f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY);
        for pair in pairs.too_near(separation - slack) {
            (time, least, most) = (
                time.min(pair.mine),
                least.min(pair.delay),
                most.max(pair.delay),
            );
        }
        (least < most).then(|| (time, 0.0_f64.clamp(least, most)))
    }

    /// The part of it that is within so many seconds of the other.
    fn near_in_time(&self, other: &Self, seconds: f64) -> Option<Self> {
        let (start, end) = (
            self.start.max(other.start - seconds),
            self.end.min(other.end + seconds),
        );
        (start < end).then(|| Self {
            from: self.at(start),
            start,
            end,
            ..*self
        })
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
    pub fn blocked_starts(&self, other: &Self, spacing: Spacing) -> Option<(f64, f64)> {
        let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
        let from_zero = Self {
            start: 0.0,
            end: self.end - self.start,
            ..*self
        };
        let pairs = Pairs::closing(&from_zero, other, PLANNING_SLACK)?;
        for pair in pairs.too_near(spacing.separation - PLANNING_SLACK) {
            (first, last) = (first.min(-pair.delay), last.max(-pair.delay));
        }
        (first < last).then_some((first - spacing.headway, last + spacing.headway))
    }

    pub(super) fn heading(&self, other: &Self) -> Heading {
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
pub(super) enum Heading {
    /// Both stand still, which is allowed at any gap.
    Parked,
    /// Both fly at one velocity, which does nothing for a gap that is too small.
    Abreast,
    /// In this unit direction.
    Along(Point),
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
            prop_assert_eq!(a.conflict(&b, Spacing::bare(SEPARATION)).is_some(), sampled_conflict(&a, &b));
        }

        #[test]
        fn a_headway_is_the_separation_at_every_delay(a in motion(), b in motion()) {
            let spacing = Spacing { separation: SEPARATION, headway: 1.23 };
            let delays = (-1229..=1229).map(|step| f64::from(step) / 1000.0);
            let mut conflicts = delays.filter_map(|delay| a.conflict(&b.delayed(delay), Spacing::bare(SEPARATION)));
            prop_assert_eq!(a.conflict(&b, spacing).is_some(), conflicts.next().is_some());
        }

        #[test]
        fn blocked_starts_are_those_that_conflict(a in motion(), b in motion(), headway in 0..2) {
            let spacing = Spacing { separation: SEPARATION, headway: f64::from(headway) };
            let blocked = a.blocked_starts(&b, spacing);
            for step in -50..80 {
                let start = f64::from(step) * 0.1 + 0.013;
                let shifted = Motion { start, end: start + a.end - a.start, ..a };
                let inside = blocked.is_some_and(|(first, last)| first < start && start < last);
                prop_assert_eq!(shifted.conflict(&b, spacing).is_some(), inside, "at {}", start);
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
