//! How low a drone may be while it moves sideways.
//!
//! Under the safe height of a place, a drone moves only straight up or down, or along a drawn leg.
//! So a low stop is reached from above, or just as it was drawn.

mod chart;
pub(super) mod profile;

use super::flat::{self, flatten, raise, Flat};
use crate::geometry::{lerp, project, Point};
use chart::Chart;
use profile::Step;
use std::sync::Arc;

/// A move that goes no further sideways than this is upright, and one this near a leg is on it. Metres.
const WIDTH: f64 = 1.0;
/// Metres by which rounding may leave a point under its height.
const SLACK: f64 = 1e-6;

/// A straight piece of a path that someone drew, and so vouches for.
pub type DrawnLeg = [Point; 2];

/// The safe height of every place. Cheap to clone.
///
/// ```
/// use covey_core::world::SafeHeights;
/// let (top, stop) = ([0., 300., 40.], [0., 400., 3.]);
/// let heights = SafeHeights::drawn(vec![[[0., 0., 40.], top], [top, stop]]);
/// assert!(heights.allow(top, stop), "as drawn");
/// assert!(!heights.allow([0., 0., 40.], stop), "under the first leg");
/// assert_eq!(heights.at([0., 400.]), 40.0);
/// ```
#[derive(Clone)]
pub struct SafeHeights {
    /// No place has a lower one.
    least: f64,
    chart: Option<Arc<Chart>>,
}

impl SafeHeights {
    /// Every height is safe.
    pub const ANY: Self = Self {
        least: f64::NEG_INFINITY,
        chart: None,
    };

    /// The safe height of a place is the top of the highest leg near it. The further the nearest leg
    /// is, the more legs count as near, so a low leg vouches only for its own surroundings.
    pub fn drawn(legs: Vec<DrawnLeg>) -> Self {
        let chart = Chart::new(legs).map(Arc::new);
        Self {
            least: chart.as_ref().map_or(f64::NEG_INFINITY, |c| c.lowest),
            chart,
        }
    }

    /// These heights, raised to `level` wherever they are lower.
    pub fn at_least(&self, level: f64) -> Self {
        Self {
            least: self.least.max(level),
            chart: self.chart.clone(),
        }
    }

    /// The lowest safe height of any place.
    pub fn lowest(&self) -> f64 {
        self.least
    }

    /// A height that is safe everywhere.
    pub fn highest(&self) -> f64 {
        self.relief().map_or(self.least, |chart| chart.highest)
    }

    /// The safe height of a place.
    pub fn at(&self, place: Flat) -> f64 {
        self.relief()
            .map_or(self.least, |chart| chart.at(place).max(self.least))
    }

    /// Whether the point is under the safe height of its place.
    pub fn is_low(&self, point: Point) -> bool {
        point[2] + SLACK < self.at(flatten(point))
    }

    /// The point, raised to the safe height of its place if it is under that.
    pub fn lifted(&self, point: Point) -> Point {
        if self.is_low(point) {
            raise(flatten(point), self.at(flatten(point)))
        } else {
            point
        }
    }

    /// Whether a drone may fly straight from `a` to `b`, as far as heights go.
    pub fn allow(&self, a: Point, b: Point) -> bool {
        let is_cleared = |step: Step| {
            let [first, last] = [step.from, step.to].map(|share| lerp(a, b, share)[2]);
            first.min(last) + SLACK >= step.height
        };
        a[2].min(b[2]) + SLACK >= self.highest()
            || is_upright(a, b)
            || self.steps(a, b).all(is_cleared)
            || self.legs_under(a).any(|leg| is_over(leg, b))
    }

    /// Whether a drone may move sideways at this point: it is not low, or is on a drawn leg or above one.
    pub fn admit(&self, point: Point) -> bool {
        !self.is_low(point) || self.legs_under(point).next().is_some()
    }

    /// The drawn legs that the point is on, or straight above.
    pub(super) fn legs_under(&self, point: Point) -> impl Iterator<Item = &DrawnLeg> {
        let near = self
            .chart
            .iter()
            .flat_map(move |chart| chart.legs_near(flatten(point), WIDTH));
        near.filter(move |leg| is_over(leg, point))
    }

    /// The safe heights under `a`..`b`, in order.
    pub(super) fn steps(&self, a: Point, b: Point) -> impl Iterator<Item = Step> + '_ {
        let chart = self.relief();
        let charted = chart
            .into_iter()
            .flat_map(move |chart| chart.steps(flatten(a), flatten(b)));
        let level = chart.is_none().then_some(Step::whole(self.least));
        charted.chain(level).map(|step| Step {
            height: step.height.max(self.least),
            ..step
        })
    }

    /// Whether the safe height is the same everywhere.
    pub(super) fn is_level(&self) -> bool {
        self.relief().is_none()
    }

    /// The chart, unless it makes no place higher than another.
    fn relief(&self) -> Option<&Chart> {
        self.chart
            .as_deref()
            .filter(|chart| chart.highest > self.least)
    }
}

/// Whether the move is straight up or down, or near enough.
pub(super) fn is_upright(a: Point, b: Point) -> bool {
    let across = flat::sub(flatten(a), flatten(b));
    flat::dot(across, across) <= WIDTH * WIDTH
}

/// Whether the point is on the leg, or straight above it.
fn is_over(&[a, b]: &DrawnLeg, point: Point) -> bool {
    let [here, start, end] = [point, a, b].map(|p| raise(flatten(p), 0.0));
    let under = lerp(a, b, project(here, start, end));
    is_upright(point, under) && point[2] + SLACK >= under[2]
}
