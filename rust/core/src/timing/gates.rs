//! The order of passing, as the places on each course that another drone must have left first.

use super::course::Mark;
use super::motion::{within, CHECKING_SLACK};
use crate::geometry::{add, distance, dot, lerp, point_to_segment, project, scale, sub, Point};
use crate::world::{Aabb, Bvh};

/// Gates are this many separations apart where a course runs near another.
const PITCH: f64 = 0.125;
/// But one straight has no more than this many for another.
const MOST_GATES: f64 = 4096.0;

/// A drone goes no further than `arc` until `other` has got to `cleared` on its own course.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub arc: f64,
    pub other: usize,
    pub cleared: f64,
}

/// One straight of a drone's course.
struct Side<'a> {
    drone: usize,
    from: &'a Mark,
    to: &'a Mark,
}

/// Each drone's gates, by rising arc. Of two that use one place, the one searched to be there first goes first.
pub fn gates(courses: &[Vec<Mark>], separation: f64) -> Vec<Vec<Gate>> {
    let mut sides = Vec::new();
    for (drone, marks) in courses.iter().enumerate() {
        let pairs = marks.iter().zip(&marks[1..]);
        let moves = pairs.filter(|(from, to)| from.arc < to.arc);
        sides.extend(moves.map(|(from, to)| Side { drone, from, to }));
    }
    let index = Bvh::new(sides.iter().map(Side::bounds));
    let mut gates = vec![Vec::new(); courses.len()];
    for mine in &sides {
        let near = mine.bounds().grown(separation);
        for theirs in index.matching(|bounds| !bounds.intersection(&near).is_empty()) {
            let theirs = &sides[theirs];
            if theirs.drone != mine.drone && theirs.from.knot.time < mine.to.knot.time {
                mine.yield_to(theirs, separation - CHECKING_SLACK, &mut gates[mine.drone]);
            }
        }
    }
    for own in &mut gates {
        own.sort_unstable_by(|a, b| a.arc.total_cmp(&b.arc));
    }
    gates
}

impl Side<'_> {
    fn bounds(&self) -> Aabb {
        Aabb::around([self.from.knot.at, self.to.knot.at])
    }

    fn at(&self, share: f64) -> Point {
        lerp(self.from.knot.at, self.to.knot.at, share)
    }

    fn arc(&self, share: f64) -> f64 {
        (self.from.arc + share * (self.to.arc - self.from.arc)).min(self.to.arc)
    }

    fn time(&self, share: f64) -> f64 {
        self.from.knot.time + share * (self.to.knot.time - self.from.knot.time)
    }

    /// Adds a gate before each stretch of this side that the other passes near, and earlier.
    fn yield_to(&self, other: &Self, separation: f64, gates: &mut Vec<Gate>) {
        let length = self.to.arc - self.from.arc;
        let count = (length / (PITCH * separation)).ceil().min(MOST_GATES);
        let (start, end) = (other.from.knot.at, other.to.knot.at);
        let mut stretch = 0.0;
        while stretch < count {
            let (from, to) = (self.at(stretch / count), self.at((stretch + 1.0) / count));
            let spare = point_to_segment(from, start, end) - separation;
            let too_far = (spare * count / length).floor();
            if too_far >= 1.0 {
                stretch += too_far;
                continue;
            }
            if let Some(leaves) = last_near((start, end), (from, to), separation) {
                let nearest = (stretch + project(other.at(leaves), from, to)) / count;
                if other.time(leaves) < self.time(nearest) {
                    gates.push(Gate {
                        arc: self.arc(stretch / count),
                        other: other.drone,
                        cleared: other.arc(leaves),
                    });
                }
            }
            stretch += 1.0;
        }
    }
}

/// The last share of the way from `start` to `end` that is within `radius` of the segment `a`..`b`.
fn last_near((start, end): (Point, Point), (a, b): (Point, Point), radius: f64) -> Option<f64> {
    let (way, axis) = (sub(end, start), scale(sub(b, a), 1.0 / distance(a, b)));
    let leaves = |offset, drift| within(offset, drift, 1.0, radius).map(|(_, leaves)| leaves);
    let across = |vector: Point| add(vector, scale(axis, -dot(vector, axis)));
    let beside = leaves(across(sub(start, a)), across(way)).filter(|&share| {
        let along = dot(sub(lerp(start, end, share), a), axis);
        (0.0..=distance(a, b)).contains(&along)
    });
    let round_the_ends = [a, b].map(|centre| leaves(sub(start, centre), way));
    round_the_ends
        .into_iter()
        .chain([beside])
        .flatten()
        .reduce(f64::max)
}
