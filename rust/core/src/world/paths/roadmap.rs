//! One visibility graph, as seen from above, that serves every pair of many points.
//!
//! It takes all that stands at the points' heights for walls. A length is given only where no way over
//! or under something, or far afield, could be much shorter; other pairs need a search of their own.

use super::visibility::{Corners, Links};
use crate::geometry::{distance, Point};
use crate::parallel;
use crate::world::corner::Corner;
use crate::world::flat::{self, flatten, raise, Flat};
use crate::world::{Aabb, World, FAR};

/// A length is good enough if it is at most this many times the least that any other way could be.
const NEAR_SHORTEST: f64 = 1.03;
/// With fewer points, separate searches are quicker whatever the site.
const FEWEST_POINTS: usize = 14;
/// The graph's work grows as the square of its corners, and that of separate searches as the square of
/// the points. They are about equal at this ratio.
const CORNERS_PER_POINT: usize = 110;

/// Neighbouring points whose searches run as one, side by side in the processor's vectors.
const LANES: usize = 8;

/// A length for each of those points.
type Lengths = [f64; LANES];

/// The graph, with the points linked to it.
pub struct Roadmap<'a> {
    points: &'a [Point],
    /// Any way that the graph lacks must touch a face of this box.
    covered: Aabb,
    tips: Vec<Flat>,
    from_corners: Vec<Links>,
    from_points: Vec<Links>,
}

impl<'a> Roadmap<'a> {
    /// For free points in a world with no map. `None` if it would not pay.
    pub fn new(world: &World, points: &'a [Point]) -> Option<Self> {
        if points.len() < FEWEST_POINTS {
            return None;
        }
        let spread = Aabb::around(points.iter().copied());
        let (walls, [under, over]) = plan_view(world, spread.low[2], spread.high[2]);
        let near = spread.grown(spread.sides()[0].max(spread.sides()[1]) / 2.0);
        let is_near = |corner: &Corner| near.contains(raise(corner.tip(), spread.low[2]));
        let corners = Corners::new(&walls, is_near, CORNERS_PER_POINT * points.len())?;
        let has_all = walls
            .solids
            .iter()
            .flat_map(|solid| solid.corners())
            .all(is_near);
        let level = if has_all { Aabb::EVERYWHERE } else { near };
        Some(Self {
            points,
            covered: level.between_heights(under, over),
            tips: corners.tips(),
            from_corners: corners.links_between(),
            from_points: parallel::map(points.len(), 1, |number| {
                corners.links_from(flatten(points[number]))
            }),
        })
    }

    /// For each point, the length of a near-shortest way with bends to each earlier one.
    ///
    /// It is infinite where the graph has none.
    pub fn lengths(&self) -> Vec<Vec<f64>> {
        let mut order: Vec<usize> = (0..self.points.len()).collect();
        gather_neighbours(self.points, &mut order);
        let groups: Vec<_> = order.chunks(LANES).collect();
        let found = parallel::map(groups.len(), 1, |number| self.rows_of(groups[number]));
        let mut rows = vec![Vec::new(); order.len()];
        for (from, row) in order.into_iter().zip(found.into_iter().flatten()) {
            rows[from] = row;
        }
        rows
    }

    /// As `lengths`, for up to `LANES` of the points.
    fn rows_of(&self, group: &[usize]) -> Vec<Vec<f64>> {
        let to_corners = self.spread_from(group);
        let to_point = |links: &Links| {
            let mut least = [f64::INFINITY; LANES];
            for &(corner, length) in links {
                lower(&mut least, &to_corners[corner as usize], length);
            }
            least
        };
        let to_points: Vec<Lengths> = self.from_points.iter().map(to_point).collect();
        let row = |(lane, &from): (usize, &usize)| {
            let length = |to: usize| self.near_shortest(from, to, to_points[to][lane]);
            (0..from).map(length).collect()
        };
        group.iter().enumerate().map(row).collect()
    }

    /// The level distance from each point of a group to every corner, by Bellman and Ford's method.
    ///
    /// Corners pass on their gains outwards from the group, then inwards, and so on. Most shortest
    /// paths lead only outwards, so the first sweep does nearly all.
    fn spread_from(&self, group: &[usize]) -> Vec<Lengths> {
        let mut least = vec![[f64::INFINITY; LANES]; self.tips.len()];
        let mut has_gained = vec![false; self.tips.len()];
        for (lane, &point) in group.iter().enumerate() {
            for &(corner, length) in &self.from_points[point] {
                least[corner as usize][lane] = length;
                has_gained[corner as usize] = true;
            }
        }
        let centre = flatten(self.points[group[group.len() / 2]]);
        let remoteness = |&tip: &Flat| flat::norm(flat::sub(tip, centre)).to_bits();
        let mut order: Vec<(u64, usize)> = self.tips.iter().map(remoteness).zip(0..).collect();
        order.sort_unstable_by_key(|&(remoteness, _)| remoteness);
        while has_gained.contains(&true) {
            for &(_, corner) in &order {
                if std::mem::take(&mut has_gained[corner]) {
                    let so_far = least[corner];
                    for &(next, length) in &self.from_corners[corner] {
                        has_gained[next as usize] |=
                            lower(&mut least[next as usize], &so_far, length);
                    }
                }
            }
            order.reverse();
        }
        least
    }

    /// The length of a way between two points that is `level` long from above; infinite if it may be poor.
    fn near_shortest(&self, from: usize, to: usize, level: f64) -> f64 {
        let (a, b) = (self.points[from], self.points[to]);
        let length = flat::norm([level, b[2] - a[2]]);
        if length <= NEAR_SHORTEST * self.least_other(a, b) {
            length
        } else {
            f64::INFINITY
        }
    }

    /// The least length of a way between two points that touches a face of `covered`.
    fn least_other(&self, a: Point, b: Point) -> f64 {
        let apart = [0, 1, 2].map(|k| (a[k] - b[k]).abs());
        let by_face = |k: usize| {
            let mut travel = apart;
            let (down, up) = (
                a[k] + b[k] - 2.0 * self.covered.low[k],
                2.0 * self.covered.high[k] - a[k] - b[k],
            );
            travel[k] = down.min(up).max(apart[k]);
            distance(travel, [0.0; 3])
        };
        by_face(0).min(by_face(1)).min(by_face(2))
    }
}

/// Orders the numbers of points so that each `LANES` of them in turn lie close together.
fn gather_neighbours(points: &[Point], order: &mut [usize]) {
    if order.len() > LANES {
        let [east, north, _] = Aabb::around(order.iter().map(|&number| points[number])).sides();
        let along = |number: &usize| points[*number][usize::from(north > east)];
        let half = (order.len() / 2).next_multiple_of(LANES);
        order.select_nth_unstable_by(half, |a, b| along(a).total_cmp(&along(b)));
        let (one, other) = order.split_at_mut(half);
        gather_neighbours(points, one);
        gather_neighbours(points, other);
    }
}

/// Lowers each of `least` to the same of `so_far` and a `length` more, and says whether any fell.
#[inline]
fn lower(least: &mut Lengths, so_far: &Lengths, length: f64) -> bool {
    let mut has_fallen = false;
    for lane in 0..LANES {
        let (known, offered) = (least[lane], so_far[lane] + length);
        has_fallen |= offered < known;
        least[lane] = if offered < known { offered } else { known };
    }
    has_fallen
}

/// What stands between two heights as walls at height 0, and the nearest levels under and over any of it.
fn plan_view(world: &World, low: f64, high: f64) -> (World, [f64; 2]) {
    let (mut walls, mut under, mut over) = (Vec::new(), -FAR, FAR);
    for solid in &world.solids {
        let [below, above] = solid.levels();
        if below < high && above > low {
            walls.push(solid.as_wall());
            if world.is_cruising_height(below) {
                under = under.max(below);
            }
            if world.is_cruising_height(above) {
                over = over.min(above);
            }
        }
    }
    let limits = world.limits().between_heights(0.0, 0.0);
    let view = World::new(limits, -FAR, world.required_clearance());
    (view.adding(walls), [under, over])
}
