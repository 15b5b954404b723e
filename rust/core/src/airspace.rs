//! The geometry of airspace claims, and of passing in the order that a timed plan gives.
//!
//! A path is a non-empty list of points, straight between them. One point is a drone that stands still.

use crate::geometry::{distance, lerp, point_to_segment, segment_to_segment, sub, Point};

/// The shortest stride, in metres, with which a path is walked. Between two such samples it can come
/// nearer to a neighbour than at either by a fraction of a millimetre.
const SHORTEST_STRIDE: f64 = 0.02;

fn segments(path: &[Point]) -> impl Iterator<Item = (Point, Point)> + '_ {
    let last = path.len() - 1;
    (0..last.max(1)).map(move |i| (path[i], path[(i + 1).min(last)]))
}

fn point_to_path(point: Point, path: &[Point]) -> f64 {
    segments(path)
        .map(|(a, b)| point_to_segment(point, a, b))
        .fold(f64::INFINITY, f64::min)
}

/// The least distance between two paths.
///
/// ```
/// use covey_core::airspace::gap;
/// assert_eq!(gap(&[[0., 0., 5.], [10., 0., 5.]], &[[4., 3., 5.]]), 3.0);
/// ```
pub fn gap(one: &[Point], other: &[Point]) -> f64 {
    segments(one)
        .flat_map(|(a, b)| segments(other).map(move |(c, d)| segment_to_segment(a, b, c, d)))
        .fold(f64::INFINITY, f64::min)
}

/// The last fraction of the way, over `length` metres, up to which `room(fraction)` is not negative;
/// `None` if it never is. `room` must not fall faster than the way is walked.
fn walk(length: f64, room: impl Fn(f64) -> f64) -> Option<f64> {
    let (mut safe, mut next) = (0.0, 0.0);
    loop {
        let spare = room(next);
        if spare < 0.0 {
            return Some(safe);
        }
        if next >= 1.0 {
            return None;
        }
        safe = next;
        next = (safe + spare.max(SHORTEST_STRIDE) / length).min(1.0);
    }
}

/// How many metres of `path` stay `apart` from `other`; infinite if all of it does.
pub fn clear_length(path: &[Point], other: &[Point], apart: f64) -> f64 {
    let mut walked = 0.0;
    for (a, b) in segments(path) {
        let length = distance(a, b);
        if let Some(fraction) = walk(length, |f| point_to_path(lerp(a, b, f), other) - apart) {
            return walked + fraction * length;
        }
        walked += length;
    }
    f64::INFINITY
}

/// A planned flight: `[seconds, east, north, up]`, with times that never fall. Not empty.
pub type Trajectory = [[f64; 4]];

fn place(timed: [f64; 4]) -> Point {
    [timed[1], timed[2], timed[3]]
}

fn place_at(trajectory: &Trajectory, time: f64) -> Point {
    let after = trajectory.partition_point(|p| p[0] <= time);
    match (after.checked_sub(1), trajectory.get(after)) {
        (Some(i), Some(&b)) => {
            let a = trajectory[i];
            lerp(place(a), place(b), (time - a[0]) / (b[0] - a[0]))
        }
        (Some(i), None) => place(trajectory[i]),
        (None, _) => place(trajectory[0]),
    }
}

/// The part of a trajectory between two times, as those times and every point in between.
fn stretch(trajectory: &Trajectory, from: f64, to: f64) -> Vec<(f64, Point)> {
    let inner = trajectory.iter().filter(|p| from < p[0] && p[0] < to);
    std::iter::once((from, place_at(trajectory, from)))
        .chain(inner.map(|&p| (p[0], place(p))))
        .chain([(to, place_at(trajectory, to))])
        .collect()
}

/// How far into `from..to`, in plan time, a drone may follow `mine` without taking airspace through
/// which the plan first sends another drone, one that has so far got to `their_progress` on `theirs`.
/// Infinite if it may go all the way.
///
/// If the plan keeps the two more than `apart` at every instant, the drone that is furthest behind is
/// never held up, so waiting by this rule cannot deadlock. It gives order, not safety: claims do that.
pub fn passing_limit(
    mine: &Trajectory,
    (from, to): (f64, f64),
    theirs: &Trajectory,
    their_progress: f64,
    apart: f64,
) -> f64 {
    if to <= their_progress {
        return f64::INFINITY;
    }
    let their_path = |until: f64| -> Vec<Point> {
        let part = stretch(theirs, their_progress, until);
        part.into_iter().map(|(_, point)| point).collect()
    };
    let whole = their_path(to);
    for pair in stretch(mine, from.max(their_progress), to).windows(2) {
        let ((start, a), (end, b)) = (pair[0], pair[1]);
        let room = |fraction: f64| {
            let point = lerp(a, b, fraction);
            let spare = point_to_path(point, &whole) - apart;
            if spare >= 0.0 {
                return spare;
            }
            // Near their path, what counts is whether they are due there before us.
            let due = their_path(start + fraction * (end - start));
            (point_to_path(point, &due) - apart).min(0.0)
        };
        if let Some(fraction) = walk(distance(a, b), room) {
            return start + fraction * (end - start);
        }
    }
    f64::INFINITY
}

/// The least distance from `path` to the part of a trajectory between two times; infinite if there is none.
pub fn gap_until(path: &[Point], theirs: &Trajectory, (from, to): (f64, f64)) -> f64 {
    if to <= from {
        return f64::INFINITY;
    }
    let part: Vec<Point> = stretch(theirs, from, to)
        .into_iter()
        .map(|(_, point)| point)
        .collect();
    gap(path, &part)
}

/// The least distance between two drones at any one time of their trajectories.
pub fn closest_approach(one: &Trajectory, other: &Trajectory) -> f64 {
    let mut times: Vec<f64> = one.iter().chain(other).map(|timed| timed[0]).collect();
    times.sort_by(f64::total_cmp);
    let offset = |&time: &f64| sub(place_at(one, time), place_at(other, time));
    let offsets: Vec<Point> = times.iter().map(offset).collect();
    point_to_path([0.0; 3], &offsets)
}

#[cfg(test)]
mod tests {
    use super::*;

    const EASTWARD: [[f64; 4]; 2] = [[0., -10., 0., 0.], [20., 10., 0., 0.]];
    const NORTHWARD_LATER: [[f64; 4]; 2] = [[0., 0., -20., 0.], [40., 0., 20., 0.]];

    #[test]
    fn a_path_is_clear_until_it_nears_the_other() {
        let path = [[0., 0., 0.], [0., 5., 0.], [20., 5., 0.]];
        let length = clear_length(&path, &[[10., 5., 0.]], 3.0);
        assert!((11.97..=12.0).contains(&length), "{length}");
        assert_eq!(clear_length(&path, &[[10., 9., 0.]], 3.0), f64::INFINITY);
        assert_eq!(clear_length(&path, &[[1., 0., 0.]], 3.0), 0.0);
        assert_eq!(
            clear_length(&path[..1], &[[9., 0., 0.]], 3.0),
            f64::INFINITY
        );
    }

    #[test]
    fn the_later_drone_waits_short_of_the_crossing_until_the_first_has_passed() {
        let limit = |progress| passing_limit(&NORTHWARD_LATER, (0., 40.), &EASTWARD, progress, 3.0);
        assert!((16.97..=17.0).contains(&limit(0.0)));
        assert_eq!(limit(13.1), f64::INFINITY);
    }

    #[test]
    fn two_drones_that_cross_ten_seconds_apart_are_nearest_in_between() {
        let stopping_short = [[0., 0., -20., 0.], [20., 0., 0., 0.]];
        assert!((closest_approach(&EASTWARD, &stopping_short) - 50f64.sqrt()).abs() < 1e-9);
    }

    #[test]
    fn the_first_drone_does_not_wait_for_the_later_one() {
        let limit = passing_limit(&EASTWARD, (0., 20.), &NORTHWARD_LATER, 0.0, 3.0);
        assert_eq!(limit, f64::INFINITY);
    }
}
