//! Boxes, cylinders and polygons: a footprint between two heights, with exact distances.

use super::aabb::{Aabb, FAR};
use super::flat::{self, flatten, raise, Flat, Span};
use super::polygon::Polygon;
use crate::geometry::{self, lerp, Point};

/// A shape as seen from above.
#[derive(Clone, Debug)]
pub enum Footprint {
    /// A filled circle.
    Disc {
        /// Its centre.
        centre: Flat,
        /// Its radius.
        radius: f64,
    },
    /// A polygon, perhaps with holes.
    Polygon(Polygon),
}

impl Footprint {
    /// The lesser of `limit` and the distance from `a`..`b`; 0 if they meet.
    #[inline]
    pub fn distance(&self, a: Flat, b: Flat, limit: f64) -> f64 {
        match self {
            Self::Disc { centre, radius } => {
                (flat::point_to_segment(*centre, a, b) - radius).clamp(0.0, limit)
            }
            Self::Polygon(polygon) => match polygon.edge_distance(a, b, limit) {
                gap if gap == 0.0 || polygon.contains(a) => 0.0,
                gap => gap,
            },
        }
    }

    /// The lesser of `limit` and the distance from `a`..`b` to all that lies outside.
    pub fn depth(&self, a: Flat, b: Flat, limit: f64) -> f64 {
        match self {
            Self::Disc { centre, radius } => {
                let out = |p| flat::norm(flat::sub(p, *centre));
                (radius - out(a).max(out(b))).clamp(0.0, limit)
            }
            Self::Polygon(polygon) if polygon.contains(a) => polygon.edge_distance(a, b, limit),
            Self::Polygon(_) => 0.0,
        }
    }

    /// From where `a`..`b` first comes within `pad` of the footprint to where it last is.
    pub fn span(&self, a: Flat, b: Flat, pad: f64) -> Option<Span> {
        let mut spans = Vec::new();
        match self {
            Self::Disc { centre, radius } => {
                spans.extend(flat::span_near(a, b, *centre, *centre, radius + pad));
            }
            Self::Polygon(polygon) => {
                polygon.for_edges_near(a, b, pad, |c, d| {
                    spans.extend(flat::span_near(a, b, c, d, pad))
                });
                spans.extend(polygon.contains(a).then_some((0.0, 0.0)));
                spans.extend(polygon.contains(b).then_some((1.0, 1.0)));
            }
        }
        spans.into_iter().reduce(flat::join)
    }

    /// The same footprint, larger all round by about `by`, which must be tiny.
    pub fn grown(&self, by: f64) -> Self {
        match self {
            Self::Disc { centre, radius } => Self::Disc {
                centre: *centre,
                radius: radius + by,
            },
            Self::Polygon(polygon) => Self::Polygon(polygon.grown(by)),
        }
    }

    /// The least box around it between two heights.
    pub fn bounds(&self, bottom: f64, top: f64) -> Aabb {
        let level = match self {
            Self::Disc { centre, radius } => Aabb::around([raise(*centre, 0.0)]).grown(*radius),
            Self::Polygon(p) => Aabb::around(p.rings().iter().flatten().map(|&p| raise(p, 0.0))),
        };
        level.between_heights(bottom, top)
    }
}

/// A footprint filled between two heights.
#[derive(Clone, Debug)]
pub struct Prism {
    /// The shape from above.
    pub footprint: Footprint,
    /// The height of its underside; `-FAR` for none.
    pub bottom: f64,
    /// The height of its top; `FAR` for none.
    pub top: f64,
    /// The same shape if it is a box, whose distance takes a fraction of the time.
    as_box: Option<Aabb>,
}

impl Prism {
    /// A missing `bottom` or `top` is at no height.
    pub fn new(footprint: Footprint, bottom: Option<f64>, top: Option<f64>) -> Self {
        let (bottom, top) = (bottom.unwrap_or(-FAR), top.unwrap_or(FAR));
        let is_box =
            matches!(&footprint, Footprint::Polygon(polygon) if polygon.is_upright_rectangle());
        Self {
            as_box: is_box.then(|| footprint.bounds(bottom, top)),
            footprint,
            bottom,
            top,
        }
    }

    /// The box between two opposite corners.
    pub fn cuboid(p: Point, q: Point) -> Self {
        let Aabb { low, high } = Aabb::around([p, q]);
        let ring = vec![
            [low[0], low[1]],
            [high[0], low[1]],
            [high[0], high[1]],
            [low[0], high[1]],
        ];
        Self::new(
            Footprint::Polygon(Polygon::new(vec![ring])),
            Some(low[2]),
            Some(high[2]),
        )
    }

    /// The least box around it.
    pub fn bounds(&self) -> Aabb {
        self.footprint.bounds(self.bottom, self.top)
    }

    /// The lesser of `limit` and the distance from the segment `a`..`b`; 0 if they meet.
    ///
    /// ```
    /// use covey_core::world::Prism;
    /// let shed = Prism::cuboid([0., 0., 0.], [4., 4., 3.]);
    /// assert_eq!(shed.distance([-9., 2., 5.], [9., 2., 5.], 100.0), 2.0);
    /// ```
    #[inline]
    pub fn distance(&self, a: Point, b: Point, limit: f64) -> f64 {
        if let Some(aabb) = &self.as_box {
            return aabb.distance(a, b).min(limit);
        }
        let (low, high) = if a[2] <= b[2] { (a, b) } else { (b, a) };
        if low[2] >= self.bottom && high[2] <= self.top {
            return self.footprint.distance(flatten(a), flatten(b), limit);
        }
        // Cut the segment into its parts below, beside and above the prism.
        let at = |up: f64| lerp(low, high, (up - low[2]) / (high[2] - low[2]));
        if low[2] >= self.top {
            return self.face_distance(a, b, self.top, limit);
        } else if high[2] <= self.bottom {
            return self.face_distance(a, b, self.bottom, limit);
        }
        let enter = if low[2] < self.bottom {
            at(self.bottom)
        } else {
            low
        };
        let leave = if high[2] > self.top {
            at(self.top)
        } else {
            high
        };
        let mut least = self
            .footprint
            .distance(flatten(enter), flatten(leave), limit);
        if low[2] < self.bottom {
            least = self.face_distance(low, enter, self.bottom, least);
        }
        if high[2] > self.top {
            least = self.face_distance(leave, high, self.top, least);
        }
        least
    }

    /// As `distance`, for a segment flown from time `start` to `end` while the prism moves.
    ///
    /// The prism is where it stands at time 0. The answer is exact, since seen from the prism the
    /// flight is again a straight segment.
    pub fn distance_moving(
        &self,
        velocity: Point,
        start: (f64, Point),
        end: (f64, Point),
        limit: f64,
    ) -> f64 {
        let relative = |(time, p): (f64, Point)| geometry::sub(p, geometry::scale(velocity, time));
        self.distance(relative(start), relative(end), limit)
    }

    /// The distance to the level face at `up`, from a segment that stays on one side of it.
    fn face_distance(&self, a: Point, b: Point, up: f64, limit: f64) -> f64 {
        let rise = |p: Point| (p[2] - up).abs();
        if rise(a).min(rise(b)) >= limit {
            return limit;
        }
        match &self.footprint {
            Footprint::Disc { centre, radius } => least_of_convex(|fraction| {
                let p = lerp(a, b, fraction);
                let out = (flat::norm(flat::sub(flatten(p), *centre)) - radius).max(0.0);
                out * out + rise(p) * rise(p)
            })
            .sqrt()
            .min(limit),
            Footprint::Polygon(polygon) => {
                let over = [a, b].into_iter().filter(|&p| polygon.contains(flatten(p)));
                let mut least = over.map(rise).fold(limit, f64::min);
                polygon.for_edges_near(flatten(a), flatten(b), limit, |c, d| {
                    if flat::segment_to_segment(flatten(a), flatten(b), c, d, least) < least {
                        least = least.min(geometry::segment_to_segment(
                            a,
                            b,
                            raise(c, up),
                            raise(d, up),
                        ));
                    }
                });
                least
            }
        }
    }
}

/// The least value of a convex function on 0..=1, by golden-section search.
fn least_of_convex(value: impl Fn(f64) -> f64) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    /// Narrows the range to 3e-13: a nanometre in three kilometres.
    const ROUNDS: usize = 60;
    let (mut near, mut far) = (0.0, 1.0);
    let (mut best, mut least) = (GOLDEN, value(GOLDEN));
    for _ in 0..ROUNDS {
        // `best` always lies nearer to `far`, so the longer side is the one probed.
        let probe = near + (best - near) * GOLDEN;
        let found = value(probe);
        if found < least {
            (far, best, least) = (best, probe, found);
        } else {
            (near, far) = (far, probe);
        }
    }
    least.min(value(0.0)).min(value(1.0))
}
