//! Paths that keep the safe heights: straight up from a low start, across, and straight down to a low goal.

use crate::geometry::{distance, lerp, Point};
use crate::parallel;
use crate::world::flat::{self, flatten, raise};
use crate::world::heights::profile::Profile;
use crate::world::heights::{is_upright, DrawnLeg};
use crate::world::lattice::ladder::Ladder;
use crate::world::World;

/// A table looks at the safe height of this many places between two points, at most.
const SAMPLES: usize = 8;
/// And at no more than one in this many metres.
const SAMPLE_GAP: f64 = 10.0;
/// A thread is given at least this many rows of a table.
const LEAST_SHARE: usize = 32;
/// Metres within which two bends are one.
const SAME_BEND: f64 = 1e-6;

/// A point of a table, and how it is left.
struct End<'a> {
    /// Its way out, if it is blocked.
    at: Point,
    /// At or above the safe height.
    top: Point,
    /// The metres from the point up to `top`; infinite if something is in the way.
    climb: f64,
    /// The drawn legs under `at`, and those under `top`.
    legs: Vec<&'a DrawnLeg>,
    legs_under_top: Vec<&'a DrawnLeg>,
}

impl World {
    /// A near-shortest path with few bends, or `None` if `goal` is blocked or cannot be reached.
    ///
    /// Where risk is weighed or the map has unknown space, it is the path of least cost instead.
    /// Every segment is clear, but for the first when `start` needs a [`World::way_out`].
    pub fn path(&self, start: Point, goal: Point) -> Option<Vec<Point>> {
        if self.is_plain() && self.clear(start, goal) {
            return Some(vec![start, goal]);
        }
        let exit = self.way_out(start).filter(|_| self.is_free(goal))?;
        let mut path = self.between(exit, goal)?;
        if exit != start {
            path.insert(0, start);
            path.dedup();
        }
        Some(path)
    }

    /// The length of a path from each point to each, row by row; infinite where there is none.
    ///
    /// A blocked point may be left by its [`World::way_out`], but is never reached. These paths are
    /// not pulled tight, and the safe heights under them are sampled, so the length of a
    /// [`World::path`] may differ a little.
    pub fn distances(&self, points: &[Point]) -> Vec<f64> {
        self.with_climbs(points, Self::lengths)
    }

    /// As `distances`, with what risk and unknown space add to each path if risk is weighed.
    pub fn costs(&self, points: &[Point]) -> Vec<f64> {
        self.with_climbs(points, Self::risks)
    }

    /// A path between two free points.
    fn between(&self, a: Point, b: Point) -> Option<Vec<Point>> {
        let (from, to) = (self.heights.lifted(a), self.heights.lifted(b));
        let may_stay_low = (from, to) != (a, b) || !self.heights.is_level();
        if may_stay_low && self.clear(a, b) {
            let direct = self.shortest(a, b).filter(|way| self.keeps_heights(way));
            return direct.or(Some(vec![a, b]));
        }
        let mut way = self.across(self, a, b, from, to)?;
        // Each round is held above a higher level than the last, of which there are only so many.
        let mut level = f64::NEG_INFINITY;
        loop {
            if self.keeps_heights(&way) {
                return Some(joined(a, way, b));
            }
            let draped = joined(a, self.draped(&way), b);
            if draped.windows(2).all(|leg| self.clear(leg[0], leg[1])) {
                return Some(draped);
            }
            let steps = way.windows(2).flat_map(|l| self.heights.steps(l[0], l[1]));
            level = steps
                .map(|step| step.height)
                .reduce(f64::max)
                .filter(|&highest| highest > level)?;
            let [from, to] = [a, b].map(|p| raise(flatten(p), p[2].max(level)));
            way = self.across(&self.above(level, &[from, to]), a, b, from, to)?;
        }
    }

    /// The way through `upper` between two points that lie straight above `a` and `b`.
    fn across(
        &self,
        upper: &World,
        a: Point,
        b: Point,
        from: Point,
        to: Point,
    ) -> Option<Vec<Point>> {
        let is_open = self.unobstructed(a, from) && self.unobstructed(to, b);
        is_open.then(|| upper.shortest(from, to))?
    }

    /// The part of this world from `level` up, ready for searches about the `places`.
    fn above(&self, level: f64, places: &[Point]) -> World {
        let mut upper = self.adding([]);
        upper.limits.low[2] = upper.limits.low[2].max(level);
        upper.ladder = Ladder::new(&upper, places);
        upper
    }

    fn keeps_heights(&self, way: &[Point]) -> bool {
        way.windows(2).all(|leg| self.heights.allow(leg[0], leg[1]))
    }

    /// The same way as seen from above, raised as little as takes it over the safe heights.
    fn draped(&self, way: &[Point]) -> Vec<Point> {
        let mut profile = Profile::default();
        let mut arcs = vec![0.0];
        profile.pass_over(0.0, way[0][2]);
        for leg in way.windows(2) {
            let (start, length) = (arcs[arcs.len() - 1], level_distance(leg[0], leg[1]));
            for step in self.heights.steps(leg[0], leg[1]) {
                profile.pass_over(start + step.from * length, step.height);
                profile.pass_over(start + step.to * length, step.height);
            }
            profile.pass_over(start + length, leg[1][2]);
            arcs.push(start + length);
        }
        let mut draped = vec![raise(flatten(way[0]), profile.at(0.0))];
        for (leg, arc) in way.windows(2).zip(arcs.windows(2)) {
            let is_inside =
                |bend: &&[f64; 2]| arc[0] + SAME_BEND < bend[0] && bend[0] < arc[1] - SAME_BEND;
            draped.extend(profile.bends.iter().filter(is_inside).map(|&[along, up]| {
                let share = (along - arc[0]) / (arc[1] - arc[0]);
                raise(flatten(lerp(leg[0], leg[1], share)), up)
            }));
            draped.push(raise(flatten(leg[1]), profile.at(arc[1])));
        }
        draped
    }

    /// The table that `measure` gives without regard to the safe heights, made to keep them.
    fn with_climbs(&self, points: &[Point], measure: fn(&Self, &[Point]) -> Vec<f64>) -> Vec<f64> {
        if points.iter().all(|p| p[2] >= self.heights.highest()) {
            return measure(self, points);
        }
        let ends: Vec<End> = points.iter().map(|&point| self.end(point)).collect();
        let tops: Vec<Point> = ends.iter().map(|end| end.top).collect();
        let (count, mut table) = (points.len(), measure(self, &tops));
        let rows = parallel::map(count, LEAST_SHARE, |i| {
            let mut profile = Profile::default();
            let mut length = |j: usize| {
                let (a, b) = (&ends[i], &ends[j]);
                let is_direct = is_upright(a.at, b.at) || share_a_leg(&a.legs, &b.legs);
                if is_direct && self.unobstructed(a.at, b.at) {
                    return distance(a.at, b.at);
                }
                let rise = if share_a_leg(&a.legs_under_top, &b.legs_under_top) {
                    0.0
                } else {
                    self.rise(a.top, b.top, &mut profile)
                };
                a.climb + table[i * count + j] + rise + b.climb
            };
            (0..i).map(&mut length).collect::<Vec<f64>>()
        });
        for (i, row) in rows.into_iter().enumerate() {
            for (j, length) in row.into_iter().enumerate() {
                for (from, to) in [(i, j), (j, i)] {
                    let is_reached = ends[to].at == points[to];
                    table[from * count + to] = if is_reached {
                        distance(points[from], ends[from].at) + length
                    } else {
                        f64::INFINITY
                    };
                }
            }
        }
        table
    }

    fn end(&self, point: Point) -> End<'_> {
        let at = self.way_out(point).unwrap_or(point);
        let top = self.heights.lifted(at);
        let is_open = self.unobstructed(at, top);
        End {
            at,
            top,
            climb: if is_open {
                top[2] - at[2]
            } else {
                f64::INFINITY
            },
            legs: self.heights.legs_under(at).collect(),
            legs_under_top: self.heights.legs_under(top).collect(),
        }
    }

    /// About how much longer the safe heights make the straight way between two points that are not low.
    fn rise(&self, a: Point, b: Point, profile: &mut Profile) -> f64 {
        let (highest, ceiling) = (self.heights.highest(), self.limits.high[2]);
        if self.heights.is_level() || a[2].min(b[2]) >= highest {
            return 0.0;
        }
        if highest > ceiling && self.heights.steps(a, b).any(|step| step.height > ceiling) {
            return f64::INFINITY;
        }
        let length = level_distance(a, b);
        let samples = ((length / SAMPLE_GAP) as usize).min(SAMPLES);
        profile.bends.clear();
        profile.pass_over(0.0, a[2]);
        for sample in 1..=samples {
            let share = sample as f64 / (samples + 1) as f64;
            let under = lerp(a, b, share);
            let height = self.heights.at(flatten(under));
            if height > under[2] {
                profile.pass_over(share * length, height);
            }
        }
        profile.pass_over(length, b[2]);
        (profile.length() - distance(a, b)).max(0.0)
    }
}

/// The way with its two ends, which lie straight under it or on it.
fn joined(start: Point, mut way: Vec<Point>, goal: Point) -> Vec<Point> {
    way.insert(0, start);
    way.push(goal);
    way.dedup_by(|next, last| distance(*next, *last) < SAME_BEND);
    way.truncate((way.len() - 1).max(1));
    way.push(goal);
    way
}

fn share_a_leg(these: &[&DrawnLeg], those: &[&DrawnLeg]) -> bool {
    let is_shared = |&leg: &&DrawnLeg| those.iter().any(|&other| std::ptr::eq(leg, other));
    these.iter().any(is_shared)
}

fn level_distance(a: Point, b: Point) -> f64 {
    flat::norm(flat::sub(flatten(a), flatten(b)))
}
