//! Points and segments as seen from above.

use crate::geometry::Point;

/// `[east, north]` in metres.
pub type Flat = [f64; 2];

/// `p` without its height.
#[inline]
pub fn flatten(p: Point) -> Flat {
    [p[0], p[1]]
}

/// `p` at the height `up`.
#[inline]
pub fn raise(p: Flat, up: f64) -> Point {
    [p[0], p[1], up]
}

/// `a - b`.
#[inline]
pub fn sub(a: Flat, b: Flat) -> Flat {
    [a[0] - b[0], a[1] - b[1]]
}

/// `p + direction x factor`.
#[inline]
pub fn step(p: Flat, direction: Flat, factor: f64) -> Flat {
    [p[0] + direction[0] * factor, p[1] + direction[1] * factor]
}

/// The scalar product.
#[inline]
pub fn dot(a: Flat, b: Flat) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Positive when `b` points to the left of `a`.
#[inline]
pub fn cross(a: Flat, b: Flat) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// `v` after a quarter turn anticlockwise.
#[inline]
pub fn turned_left(v: Flat) -> Flat {
    [-v[1], v[0]]
}

/// The length of `v`.
#[inline]
pub fn norm(v: Flat) -> f64 {
    dot(v, v).sqrt()
}

/// The unit vector that points to the right of the way from `a` to `b`, which must differ.
pub fn right_of(a: Flat, b: Flat) -> Flat {
    let along = sub(b, a);
    let length = norm(along);
    [along[1] / length, -along[0] / length]
}

#[inline]
fn squared_to_segment(p: Flat, a: Flat, b: Flat) -> f64 {
    let (along, offset) = (sub(b, a), sub(p, a));
    let fraction = dot(offset, along) / dot(along, along).max(f64::MIN_POSITIVE);
    let rest = step(offset, along, -fraction.clamp(0.0, 1.0));
    dot(rest, rest)
}

/// The distance from `p` to the segment `a`..`b`.
#[inline]
pub fn point_to_segment(p: Flat, a: Flat, b: Flat) -> f64 {
    squared_to_segment(p, a, b).sqrt()
}

/// The lesser of `limit` and the distance between the segments `a`..`b` and `c`..`d`.
#[inline]
pub fn segment_to_segment(a: Flat, b: Flat, c: Flat, d: Flat, limit: f64) -> f64 {
    let (u, v) = (sub(b, a), sub(d, c));
    let (side_c, side_d) = (cross(u, sub(c, a)), cross(u, sub(d, a)));
    if side_c * side_d > 0.0 {
        if (side_c * side_c).min(side_d * side_d) >= limit * limit * dot(u, u) {
            return limit;
        }
    } else if side_c != side_d && cross(v, sub(a, c)) * cross(v, sub(b, c)) < 0.0 {
        // For segments in one line the signs are rounding noise, so their extents must overlap too.
        let overlap =
            |k: usize| a[k].min(b[k]) <= c[k].max(d[k]) && c[k].min(d[k]) <= a[k].max(b[k]);
        if overlap(0) && overlap(1) {
            return 0.0;
        }
    }
    let squared = squared_to_segment(a, c, d)
        .min(squared_to_segment(b, c, d))
        .min(squared_to_segment(c, a, b))
        .min(squared_to_segment(d, a, b));
    squared.sqrt().min(limit)
}

/// A range of fractions along a segment.
pub type Span = (f64, f64);

/// The least span that holds both.
pub fn join(p: Span, q: Span) -> Span {
    (p.0.min(q.0), p.1.max(q.1))
}

/// The part of `a`..`b` that lies within `radius` of the segment `c`..`d`.
pub fn span_near(a: Flat, b: Flat, c: Flat, d: Flat, radius: f64) -> Option<Span> {
    let along = sub(b, a);
    let in_disc = |centre: Flat| {
        let (offset, squared) = (sub(a, centre), dot(along, along));
        let half = dot(offset, along);
        let discriminant = half * half - squared * (dot(offset, offset) - radius * radius);
        let root = discriminant.sqrt();
        (discriminant > 0.0).then(|| ((-half - root) / squared, (-half + root) / squared))
    };
    let in_band = (c != d).then(|| {
        let across = right_of(c, d);
        let ahead = turned_left(across);
        let between = |axis: Flat, low: f64, high: f64| {
            let (at, rate) = (dot(sub(a, c), axis), dot(along, axis));
            let (s, t) = ((low - at) / rate, (high - at) / rate);
            (s.min(t), s.max(t))
        };
        let (p, q) = (
            between(across, -radius, radius),
            between(ahead, 0.0, norm(sub(d, c))),
        );
        (p.0.max(q.0), p.1.min(q.1))
    });
    [in_disc(c), in_disc(d), in_band]
        .into_iter()
        .flatten()
        .map(|(s, t)| (s.max(0.0), t.min(1.0)))
        .filter(|(s, t)| s <= t)
        .reduce(join)
}
