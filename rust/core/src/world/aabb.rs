//! Axis-aligned boxes, and the segment test that the spatial index is walked with.

use crate::geometry::{distance, lerp, Point};

/// Stands for "no limit" in a coordinate, in metres. Unlike infinity it survives arithmetic.
pub const FAR: f64 = 1e9;

/// The points between two corners, faces included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    /// The least coordinates.
    pub low: Point,
    /// The greatest coordinates.
    pub high: Point,
}

impl Aabb {
    /// All of space.
    pub const EVERYWHERE: Self = Self {
        low: [-FAR; 3],
        high: [FAR; 3],
    };
    /// No point; the start of a union.
    pub const EMPTY: Self = Self {
        low: [FAR; 3],
        high: [-FAR; 3],
    };

    /// The least box that holds all of `points`.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        points
            .into_iter()
            .fold(Self::EMPTY, |all, p| all.union(&Self { low: p, high: p }))
    }

    /// The least box that holds both.
    pub fn union(&self, other: &Self) -> Self {
        Self {
            low: [0, 1, 2].map(|k| self.low[k].min(other.low[k])),
            high: [0, 1, 2].map(|k| self.high[k].max(other.high[k])),
        }
    }

    /// What both hold; it may be empty.
    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            low: [0, 1, 2].map(|k| self.low[k].max(other.low[k])),
            high: [0, 1, 2].map(|k| self.high[k].min(other.high[k])),
        }
    }

    /// Whether it holds no point.
    pub fn is_empty(&self) -> bool {
        (0..3).any(|k| self.low[k] > self.high[k])
    }

    /// Every face moved outwards by `by`.
    pub fn grown(&self, by: f64) -> Self {
        Self {
            low: self.low.map(|x| x - by),
            high: self.high.map(|x| x + by),
        }
    }

    /// Whether `p` is inside or on a face.
    pub fn contains(&self, p: Point) -> bool {
        (0..3).all(|k| self.low[k] <= p[k] && p[k] <= self.high[k])
    }

    /// The point of the box that is nearest to `p`.
    #[inline]
    pub fn nearest(&self, p: Point) -> Point {
        [0, 1, 2].map(|k| {
            let raised = if p[k] > self.low[k] {
                p[k]
            } else {
                self.low[k]
            };
            if raised < self.high[k] {
                raised
            } else {
                self.high[k]
            }
        })
    }

    /// The same box with a missing bottom or top, which says nothing of where to look, put at `up`.
    pub fn levelled(&self, up: f64) -> Self {
        Self::around(
            [self.low, self.high].map(|p| [p[0], p[1], if p[2].abs() < FAR { p[2] } else { up }]),
        )
    }

    /// The same box as seen from above, between two other heights.
    pub fn between_heights(&self, bottom: f64, top: f64) -> Self {
        Self {
            low: [self.low[0], self.low[1], bottom],
            high: [self.high[0], self.high[1], top],
        }
    }

    /// Its length along each axis.
    pub fn sides(&self) -> Point {
        [0, 1, 2].map(|k| self.high[k] - self.low[k])
    }

    /// Its eight corners.
    pub fn corners(&self) -> [Point; 8] {
        std::array::from_fn(|pick| {
            [0, 1, 2].map(|k| {
                if pick >> k & 1 == 0 {
                    self.low[k]
                } else {
                    self.high[k]
                }
            })
        })
    }

    /// The distance from the segment `a`..`b`; 0 if they meet.
    pub fn distance(&self, a: Point, b: Point) -> f64 {
        // The slope of the squared distance rises along the segment, and is linear between the
        // places where the segment crosses the plane of a face. Its zero is the nearest place.
        let slope = |fraction: f64| {
            let p = lerp(a, b, fraction);
            let nearest = self.nearest(p);
            (0..3)
                .map(|k| (p[k] - nearest[k]) * (b[k] - a[k]))
                .sum::<f64>()
        };
        let (mut falling, mut rising) = ((0.0, slope(0.0)), (1.0, slope(1.0)));
        let fraction = if falling.1 >= 0.0 {
            0.0
        } else if rising.1 <= 0.0 {
            1.0
        } else {
            for (k, face) in (0..3).flat_map(|k| [(k, self.low[k]), (k, self.high[k])]) {
                let crossing = (face - a[k]) / (b[k] - a[k]);
                if falling.0 < crossing && crossing < rising.0 {
                    let there = slope(crossing);
                    *(if there < 0.0 {
                        &mut falling
                    } else {
                        &mut rising
                    }) = (crossing, there);
                }
            }
            falling.0 + (rising.0 - falling.0) * falling.1 / (falling.1 - rising.1)
        };
        let p = lerp(a, b, fraction);
        distance(p, self.nearest(p))
    }
}

/// A segment prepared for testing against many boxes.
pub struct Probe {
    start: Point,
    inverse: Point,
}

impl Probe {
    /// The segment `a`..`b`, which may have no length.
    pub fn new(a: Point, b: Point) -> Self {
        // A huge finite slope, where the segment is level, keeps 0 x infinity out of `touches`.
        let invert = |d: f64| if d.abs() > 1e-30 { 1.0 / d } else { 1e30 };
        Self {
            start: a,
            inverse: [0, 1, 2].map(|k| invert(b[k] - a[k])),
        }
    }

    /// Whether the segment meets `aabb` grown by `pad`. True whenever it comes within `pad` of it.
    #[inline]
    pub fn touches(&self, aabb: &Aabb, pad: f64) -> bool {
        let (mut enter, mut leave) = (0.0, 1.0);
        for k in 0..3 {
            let s = (aabb.low[k] - pad - self.start[k]) * self.inverse[k];
            let t = (aabb.high[k] + pad - self.start[k]) * self.inverse[k];
            // Plain comparisons compile to single instructions; `f64::min` also handles NaN.
            let (first, last) = if s < t { (s, t) } else { (t, s) };
            enter = if first > enter { first } else { enter };
            leave = if last < leave { last } else { leave };
        }
        enter <= leave
    }
}
