//! Paths between points: which search answers which question.

pub mod detour;
mod horizon;
mod roadmap;
pub mod smooth;
mod table;
mod transit;
mod visibility;

use super::lattice::ladder::Ladder;
use super::lattice::Lattice;
use super::{Aabb, World};
use crate::geometry::Point;
use detour::Outcome;
use std::sync::Arc;

/// A clear path that has not been pulled tight, and the lattice that knows its risk, if any.
struct RoughPath {
    points: Vec<Point>,
    lattice: Option<Arc<Lattice>>,
}

impl RoughPath {
    fn plain(points: Vec<Point>) -> Self {
        Self {
            points,
            lattice: None,
        }
    }
}

/// What the quick searches make of a pair of points.
enum Attempt {
    Settled(Option<RoughPath>),
    /// It takes a lattice: one of the world's own, or one over what encloses an end.
    Pending(Option<detour::Enclosure>),
}

impl World {
    /// The best path between two free points, heedless of the safe heights.
    fn shortest(&self, start: Point, goal: Point) -> Option<Vec<Point>> {
        if self.is_plain() && self.unobstructed(start, goal) {
            return Some(vec![start, goal]);
        }
        let rough = match self.attempt(start, goal) {
            Attempt::Settled(rough) => rough?,
            Attempt::Pending(enclosure) => self
                .by_lattice(&[start], goal, enclosure.map(|e| e.bounds))
                .pop()??,
        };
        Some(self.tightened(rough))
    }

    /// Whether the shortest path is always the best, and no map is in its way.
    fn is_plain(&self) -> bool {
        self.map().is_none() && !self.weighs_risk()
    }

    fn tightened(&self, rough: RoughPath) -> Vec<Point> {
        let allows = |old: &[Point], new: &[Point]| {
            let is_no_riskier = match &rough.lattice {
                Some(lattice) => lattice.is_no_riskier(old, new),
                None => self.keeps_berth(old, new),
            };
            is_no_riskier && self.is_unobstructed_path(new)
        };
        let even = smooth::climbing_evenly(&rough.points);
        let path = if even != rough.points && allows(&rough.points, &even) {
            even
        } else {
            rough.points.clone()
        };
        smooth::tighten(path, allows)
    }

    /// Whether `new` stays out of the risk radius, or `old` was no further out than it.
    fn keeps_berth(&self, old: &[Point], new: &[Point]) -> bool {
        let radius = self.risk_radius();
        let berth = |path: &[Point]| {
            path.windows(2)
                .fold(radius, |least, leg| self.clearance(leg[0], leg[1], least))
        };
        radius == 0.0 || berth(new) >= berth(old) - super::TOLERANCE
    }

    /// Tries the straight line and the visibility graph, for two free points.
    fn attempt(&self, a: Point, b: Point) -> Attempt {
        if let Some(lattice) = self.ladder.first_across(self, a, b) {
            let is_best = self.unobstructed(a, b) && lattice.penalty(&[a, b]) == 0.0;
            return if is_best {
                Attempt::Settled(Some(RoughPath::plain(vec![a, b])))
            } else {
                Attempt::Pending(None)
            };
        }
        if let Some(points) = self.by_wide_berth(a, b) {
            return Attempt::Settled(Some(RoughPath::plain(points)));
        }
        match detour::search(self, a, b) {
            Outcome::Found(points) => Attempt::Settled(Some(RoughPath::plain(points))),
            Outcome::WalledIn => Attempt::Settled(None),
            Outcome::Unsure(enclosure) => Attempt::Pending(enclosure),
        }
    }

    /// Risk where there is no lattice to weigh it on: the shortest way that stays out of its radius.
    fn by_wide_berth(&self, a: Point, b: Point) -> Option<Vec<Point>> {
        let wary = self.wary()?;
        let Outcome::Found(mut path) = detour::search(wary, wary.way_out(a)?, wary.way_out(b)?)
        else {
            return None;
        };
        path.insert(0, a);
        path.push(b);
        path.dedup();
        Some(path).filter(|path| path.len() > 1 && self.is_unobstructed_path(path))
    }

    /// A path from each start to `goal`, with one search a lattice for all of them.
    fn by_lattice(
        &self,
        starts: &[Point],
        goal: Point,
        enclosure: Option<Aabb>,
    ) -> Vec<Option<RoughPath>> {
        let mut answers: Vec<Option<RoughPath>> = starts.iter().map(|_| None).collect();
        let around = enclosure
            .map(|bounds| Ladder::around(self, &bounds))
            .unwrap_or_default();
        for (lattice, mode) in around.attempts(self).chain(self.ladder.attempts(self)) {
            let open: Vec<_> = (0..starts.len())
                .filter(|&number| answers[number].is_none())
                .collect();
            let paths = lattice.paths(
                self,
                &open.iter().map(|&n| starts[n]).collect::<Vec<_>>(),
                goal,
                mode,
            );
            for (number, path) in open.into_iter().zip(paths) {
                answers[number] = path.map(|points| RoughPath {
                    points,
                    lattice: Some(Arc::clone(lattice)),
                });
            }
            if answers.iter().all(Option::is_some) {
                return answers;
            }
        }
        // A gap too narrow for any lattice may still be open to a straight line or a detour.
        let exactly = |start: Point| match detour::search(self, start, goal) {
            Outcome::Found(points) => Some(RoughPath::plain(points)),
            Outcome::WalledIn | Outcome::Unsure(_) => None,
        };
        let is_untried = enclosure.is_none();
        answers
            .into_iter()
            .zip(starts)
            .map(|(rough, &start)| rough.or_else(|| is_untried.then(|| exactly(start))?))
            .collect()
    }
}
