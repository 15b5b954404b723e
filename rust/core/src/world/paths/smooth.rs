//! Makes a path shorter and plainer, taking only shortcuts that the caller allows.

use crate::geometry::{distance, lerp, nearest_to_line, project, Point};
use crate::world::flat::{self, flatten};

/// Passes over all bends. Each bend makes room for its neighbours, so one is not enough.
const ROUNDS: usize = 4;
/// Halvings in the search for how far a bend can move.
const BISECTIONS: usize = 6;
/// A bend moves only to save this share of its two legs.
const WORTHWHILE: f64 = 1e-3;

/// One bend fewer is worth this share of the three legs around it, up to `BEND_METRES`.
const BEND_SHARE: f64 = 0.02;
const BEND_METRES: f64 = 0.5;

/// The length of a path.
pub fn length(path: &[Point]) -> f64 {
    path.windows(2).map(|leg| distance(leg[0], leg[1])).sum()
}

/// The same path as seen from above, at one steady slope from its start to its end.
pub fn climbing_evenly(path: &[Point]) -> Vec<Point> {
    let level = |leg: &[Point]| flat::norm(flat::sub(flatten(leg[1]), flatten(leg[0])));
    let whole = path
        .windows(2)
        .map(level)
        .sum::<f64>()
        .max(f64::MIN_POSITIVE);
    let (start, end) = (path[0], path[path.len() - 1]);
    let mut even = path.to_vec();
    let mut flown = 0.0;
    for index in 1..path.len() - 1 {
        flown += level(&path[index - 1..]);
        even[index][2] = lerp(start, end, flown / whole)[2];
    }
    even
}

/// Drops bends. `allows(i, j)` says whether the path may run straight from its point `i` to `j`.
pub fn drop_bends(path: &[Point], allows: impl Fn(usize, usize) -> bool) -> Vec<Point> {
    let mut kept = vec![path[0]];
    let mut from = 0;
    while from + 1 < path.len() {
        // Gallop ahead while the way is open, then close in on the last point that it is open to.
        let (mut to, mut stride) = (from + 1, 1);
        let mut is_galloping = true;
        while stride > 0 {
            let next = (to + stride).min(path.len() - 1);
            let is_open = next > to && allows(from, next);
            to = if is_open { next } else { to };
            is_galloping &= is_open;
            stride = if is_galloping { stride * 2 } else { stride / 2 };
        }
        kept.push(path[to]);
        from = to;
    }
    kept
}

/// Pulls a path tight. `allows(old, new)` says whether a stretch may give way to another.
pub fn tighten(mut path: Vec<Point>, allows: impl Fn(&[Point], &[Point]) -> bool) -> Vec<Point> {
    for _ in 0..ROUNDS {
        let before = (path.len(), length(&path));
        let mut index = 1;
        while index + 1 < path.len() {
            let stretch = [path[index - 1], path[index], path[index + 1]];
            if allows(&stretch, &[stretch[0], stretch[2]]) {
                path.remove(index);
            } else {
                path[index] = slide(stretch, &allows);
                index += 1;
            }
        }
        if before == (path.len(), length(&path)) {
            break;
        }
    }
    merge_bends(path, allows)
}

/// Makes one bend of two that follow each other, where that adds little: a drone slows for each.
fn merge_bends(mut path: Vec<Point>, allows: impl Fn(&[Point], &[Point]) -> bool) -> Vec<Point> {
    let mut index = 0;
    while let Some(&[a, p, q, b]) = path.get(index..index + 4) {
        let old = [a, p, q, b];
        let most = length(&old) + (length(&old) * BEND_SHARE).min(BEND_METRES);
        let is_good = |&bend: &Point| length(&[a, bend, b]) <= most && allows(&old, &[a, bend, b]);
        let where_legs_meet = nearest_to_line(a, p, b, q).map(|fraction| lerp(a, p, fraction));
        match where_legs_meet.filter(is_good) {
            Some(bend) => drop(path.splice(index + 1..index + 3, [bend])),
            None => index += 1,
        }
    }
    path
}

/// Moves the middle point towards the straight line: up or down, sideways, and along each leg.
fn slide([a, mut bend, b]: [Point; 3], allows: impl Fn(&[Point], &[Point]) -> bool) -> Point {
    for way in 0..4 {
        let straight = lerp(a, b, project(bend, a, b));
        let aim = [
            [bend[0], bend[1], straight[2]],
            [straight[0], straight[1], bend[2]],
            a,
            b,
        ][way];
        let old = [a, bend, b];
        let saves = |p: Point| length(&[a, p, b]) < length(&old) * (1.0 - WORTHWHILE);
        let (mut allowed, mut refused) = (0.0, 1.0);
        for _ in 0..BISECTIONS {
            if !saves(lerp(bend, aim, refused)) {
                break;
            }
            let middle = (allowed + refused) / 2.0;
            if allows(&old, &[a, lerp(bend, aim, middle), b]) {
                allowed = middle;
            } else {
                refused = middle;
            }
        }
        let moved = lerp(bend, aim, allowed);
        if saves(moved) {
            bend = moved;
        }
    }
    bend
}
