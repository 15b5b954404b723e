//! A polyline with speed limits, addressed by the metres along it.

use crate::geometry::{add, distance, dot, lerp, scale, sub, Point};

/// One point of a path.
#[derive(Clone, Copy, Debug)]
pub struct Waypoint {
    /// Where it is.
    pub at: Point,
    /// The limit on the way here: positive and finite.
    pub speed: f64,
    /// Its corner is not rounded, so the drone comes to this very point and all but stops.
    pub exact: bool,
}

/// Straight between its waypoints, which may repeat.
#[derive(Clone, Debug)]
pub struct Path {
    pub(super) waypoints: Vec<Waypoint>,
    pub(super) arcs: Vec<f64>,
}

impl Path {
    /// `waypoints` is not empty, and the first of them is at `first_arc`.
    pub fn new(waypoints: Vec<Waypoint>, first_arc: f64) -> Self {
        let mut arcs = vec![first_arc];
        for pair in waypoints.windows(2) {
            arcs.push(arcs[arcs.len() - 1] + distance(pair[0].at, pair[1].at));
        }
        Self { waypoints, arcs }
    }

    /// The arc of each waypoint.
    pub fn arcs(&self) -> &[f64] {
        &self.arcs
    }

    /// The arcs of its two ends.
    pub fn span(&self) -> (f64, f64) {
        (self.arcs[0], self.arcs[self.arcs.len() - 1])
    }

    /// The point at that arc, or the nearer end.
    pub fn at(&self, arc: f64) -> Point {
        let next = self.next(arc);
        let (before, length) = (next.saturating_sub(1), self.length_to(next));
        if arc >= self.arcs[next] || length == 0.0 {
            return self.waypoints[next].at;
        }
        let share = ((arc - self.arcs[before]) / length).max(0.0);
        lerp(self.waypoints[before].at, self.waypoints[next].at, share)
    }

    /// The waypoint for which a drone at that arc is heading; at the end, the last.
    pub(super) fn next(&self, arc: f64) -> usize {
        let passed = self.arcs.partition_point(|&each| each <= arc);
        passed.max(1).min(self.arcs.len() - 1)
    }

    fn length_to(&self, waypoint: usize) -> f64 {
        self.arcs[waypoint] - self.arcs[waypoint.saturating_sub(1)]
    }

    /// How far a ray stays within `room` of the part of the path between two arcs, counting up to `enough`.
    ///
    /// The ray begins within `room` of the first arc's point, and `direction` is a unit vector.
    pub(super) fn follows(
        &self,
        (origin, direction): (Point, Point),
        (from, until): (f64, f64),
        room: f64,
        enough: f64,
    ) -> f64 {
        let project = |point: Point| {
            let ahead = dot(sub(point, origin), direction);
            (ahead, distance(point, add(origin, scale(direction, ahead))))
        };
        let past = |aside: f64| (room * room - aside * aside).max(0.0).sqrt();
        let inner = (self.next(from)..self.arcs.len()).take_while(|&i| self.arcs[i] < until);
        let points = inner.map(|i| self.waypoints[i].at);
        let (mut reached, mut aside) = project(self.at(from));
        aside = aside.min(room);
        for (ahead, next_aside) in points.chain([self.at(until.max(from))]).map(project) {
            if ahead < reached || reached >= enough {
                break;
            }
            if next_aside > room {
                // The distance aside is convex along a segment, so the true crossing is no sooner.
                let leaves = reached + (ahead - reached) * (room - aside) / (next_aside - aside);
                return leaves.max(reached + past(aside)).max(0.0);
            }
            (reached, aside) = (ahead, next_aside);
        }
        (reached + past(aside)).max(0.0)
    }
}
