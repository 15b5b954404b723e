//! A sparse polyline whose corners are to be rounded, and the vertices that it is better without.

use super::limits::Limits;
use crate::geometry::{add, distance, lerp, nearest_to_line, project, scale, sub, Point};

/// The share of its leeway by which a vertex may lie off the side that takes its place.
const STRAIGHT_ENOUGH: f64 = 0.25;
/// The vertices that one pass leaves out in a row, which bounds its work.
const LONGEST_RUN: usize = 32;

/// A point with a time. Rounding only interpolates the times, so that what it proposes can be tested
/// against things that move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timed {
    /// Where.
    pub at: Point,
    /// When.
    pub time: f64,
}

impl Timed {
    /// The point that lies `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        Self {
            at: lerp(self.at, other.at, share),
            time: self.time + share * (other.time - self.time),
        }
    }
}

/// One vertex of a skeleton.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    /// Where it is.
    pub point: Timed,
    /// The limit on the way here.
    pub speed: f64,
    /// The path passes within this many metres. It stays within the greater of this and the swing of its sides.
    pub leeway: f64,
    /// Metres by which it may be moved outwards, to make room for its bend.
    pub swing: f64,
    /// It only shows the way round something, and so may be joined with the next one that does.
    pub is_guide: bool,
}

/// A vertex, with the index of the one that it stands for in the skeleton as given.
pub(super) type Numbered = (usize, Vertex);

/// The unit vector from `from` to `to`, unless they are one point.
pub(super) fn direction(from: Point, to: Point) -> Option<Point> {
    let length = distance(from, to);
    (length > 1e-9).then(|| scale(sub(to, from), 1.0 / length))
}

/// The skeleton without the vertices that would only cramp their neighbours' bends.
pub(super) fn simplified(
    vertices: &[Vertex],
    limits: &Limits,
    allowed: &impl Fn(Timed, Timed) -> bool,
) -> Vec<Numbered> {
    let mut skeleton: Vec<Numbered> = vertices.iter().copied().enumerate().collect();
    loop {
        let before = skeleton.len();
        skeleton = thinned(&skeleton, limits, allowed);
        if 2 * skeleton.len() > before {
            return joined(&skeleton, limits, allowed);
        }
    }
}

/// Whether the side is shorter than the bends at its ends could be at full speed.
fn is_short(from: &Vertex, to: &Vertex, limits: &Limits) -> bool {
    distance(from.point.at, to.point.at) < to.speed * to.speed / limits.acceleration
}

/// Leaves out vertices that lie nearly in line. Those that stay keep the path near enough to them.
fn thinned(
    skeleton: &[Numbered],
    limits: &Limits,
    allowed: &impl Fn(Timed, Timed) -> bool,
) -> Vec<Numbered> {
    let (mut kept, mut first) = (vec![skeleton[0]], 0);
    while first + 1 < skeleton.len() {
        let ends = (first + 2..skeleton.len()).take(LONGEST_RUN);
        let runs = ends.map_while(|last| {
            let leeway = leeway_without_inner(&skeleton[first..=last], limits)?;
            allowed(skeleton[first].1.point, skeleton[last].1.point).then_some((last, leeway))
        });
        let (last, leeway) = runs.last().unwrap_or((first + 1, f64::INFINITY));
        kept.push(skeleton[last]);
        for (_, end) in kept.iter_mut().rev().take(2) {
            (end.leeway, end.swing) = (end.leeway.min(leeway), end.swing.min(leeway));
        }
        first = last;
    }
    kept
}

/// The leeway that the ends of a run are left with if its inner vertices go; `None` if those must stay.
fn leeway_without_inner(run: &[Numbered], limits: &Limits) -> Option<f64> {
    let (from, to) = (run[0].1.point.at, run[run.len() - 1].1.point.at);
    let (mut leeway, mut reached) = (f64::INFINITY, 0.0);
    for three in run.windows(3) {
        let [before, inner, after] = [&three[0].1, &three[1].1, &three[2].1];
        let share = project(inner.point.at, from, to);
        let aside = distance(inner.point.at, lerp(from, to, share));
        let cramps = is_short(before, inner, limits) || is_short(inner, after, limits);
        let is_in_line =
            aside < STRAIGHT_ENOUGH * inner.swing.min(inner.leeway) && share >= reached;
        if !(cramps && is_in_line && inner.speed == after.speed) {
            return None;
        }
        (leeway, reached) = (leeway.min(inner.leeway - aside), share);
    }
    Some(leeway)
}

/// Makes one corner of guides that follow each other closely, as they do round the edge of an obstacle.
fn joined(
    skeleton: &[Numbered],
    limits: &Limits,
    allowed: &impl Fn(Timed, Timed) -> bool,
) -> Vec<Numbered> {
    let mut kept: Vec<Numbered> = Vec::with_capacity(skeleton.len());
    for (index, &(number, second)) in skeleton.iter().enumerate() {
        if let ([.., (_, before), (_, first)], Some((_, after))) =
            (&mut kept[..], skeleton.get(index + 1))
        {
            let corner = is_short(first, &second, limits)
                .then(|| common_corner(before, first, &second, after))
                .flatten()
                .filter(|one| allowed(before.point, one.point) && allowed(one.point, after.point));
            if let Some(corner) = corner {
                *first = corner;
                continue;
            }
        }
        kept.push((number, second));
    }
    kept
}

/// Where the side into `first` and the side out of `second` meet, if that is within their swing.
fn common_corner(
    before: &Vertex,
    first: &Vertex,
    second: &Vertex,
    after: &Vertex,
) -> Option<Vertex> {
    if !(first.is_guide && second.is_guide && first.speed == after.speed) {
        return None;
    }
    let [a, b, c, d] = [before, first, second, after].map(|vertex| vertex.point.at);
    let (ahead, behind) = (nearest_to_line(a, b, c, d)?, nearest_to_line(d, c, a, b)?);
    let at = scale(add(lerp(a, b, ahead), lerp(d, c, behind)), 0.5);
    let share = project(at, b, c);
    let aside = distance(at, lerp(b, c, share));
    let swing = first.swing.min(second.swing);
    let turns_one_way = ahead > 1.0 && behind > 1.0;
    (turns_one_way && aside < swing).then(|| Vertex {
        point: Timed {
            at,
            ..first.point.towards(second.point, share)
        },
        leeway: first.leeway.max(second.leeway) + aside,
        swing,
        ..*first
    })
}
