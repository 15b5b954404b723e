//! Points and straight segments in space.

/// `[east, north, up]` in metres; also a displacement or a velocity.
pub type Point = [f64; 3];

/// `a + b`.
#[inline]
pub fn add(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// `a - b`.
#[inline]
pub fn sub(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// `a` times `factor`.
#[inline]
pub fn scale(a: Point, factor: f64) -> Point {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

/// The scalar product.
#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The straight distance between two points.
#[inline]
pub fn distance(a: Point, b: Point) -> f64 {
    let d = sub(a, b);
    dot(d, d).sqrt()
}

/// The point that lies `fraction` of the way from `a` to `b`.
#[inline]
pub fn lerp(a: Point, b: Point, fraction: f64) -> Point {
    add(a, scale(sub(b, a), fraction))
}

/// How far along `a`..`b`, from 0 to 1, the point nearest to `p` lies.
#[inline]
pub fn project(p: Point, a: Point, b: Point) -> f64 {
    let along = sub(b, a);
    let squared = dot(along, along);
    if squared > 0.0 {
        (dot(sub(p, a), along) / squared).clamp(0.0, 1.0)
    } else {
        0.0
    }
}

/// The distance from `p` to the segment `a`..`b`, which may have no length.
#[inline]
pub fn point_to_segment(p: Point, a: Point, b: Point) -> f64 {
    distance(p, lerp(a, b, project(p, a, b)))
}

/// The least distance between the segments `a`..`b` and `c`..`d`; either may have no length.
///
/// ```
/// use covey_core::geometry::segment_to_segment;
/// let gap = segment_to_segment([-1., 0., 0.], [1., 0., 0.], [0., -1., 2.], [0., 1., 2.]);
/// assert_eq!(gap, 2.0);
/// ```
pub fn segment_to_segment(a: Point, b: Point, c: Point, d: Point) -> f64 {
    // The squared distance is convex over the unit square of the two fractions, so its least value
    // is on an edge of the square or at the one stationary point.
    let on_edges = point_to_segment(a, c, d)
        .min(point_to_segment(b, c, d))
        .min(point_to_segment(c, a, b))
        .min(point_to_segment(d, a, b));
    let inside = |fraction: f64| point_to_segment(lerp(a, b, fraction.clamp(0.0, 1.0)), c, d);
    nearest_to_line(a, b, c, d).map_or(on_edges, |fraction| on_edges.min(inside(fraction)))
}

/// Where the line through `a` (at 0) and `b` (at 1) comes nearest to that through `c` and `d`.
///
/// `None` if they are parallel, or if either pair is one point.
#[inline]
pub fn nearest_to_line(a: Point, b: Point, c: Point, d: Point) -> Option<f64> {
    let (u, v, w) = (sub(b, a), sub(d, c), sub(a, c));
    let determinant = dot(u, u) * dot(v, v) - dot(u, v) * dot(u, v);
    (determinant > 0.0).then(|| (dot(u, v) * dot(v, w) - dot(v, v) * dot(u, w)) / determinant)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn point() -> impl Strategy<Value = Point> {
        // Whole numbers, so that parallel, touching and empty segments come up often.
        prop::array::uniform3((-3..=3).prop_map(f64::from))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

        #[test]
        fn segment_distance_matches_sampling(a in point(), b in point(), c in point(), d in point()) {
            let sampled = (0..=1000)
                .map(|i| point_to_segment(lerp(a, b, f64::from(i) / 1000.0), c, d))
                .fold(f64::INFINITY, f64::min);
            let exact = segment_to_segment(a, b, c, d);
            prop_assert!(exact <= sampled + 1e-9 && exact >= sampled - 0.006);
        }
    }
}
