//! Lengths and costs between all pairs of many points.

use super::roadmap::Roadmap;
use super::{smooth, Attempt, RoughPath};
use crate::geometry::{distance, Point};
use crate::parallel;
use crate::world::{Aabb, World};

/// A thread is given at least this many rows or searches: fewer are done sooner than it wakes.
const LEAST_SHARE: usize = 8;

/// A path's length, and its cost: the length and what risk adds to it.
#[derive(Clone, Copy)]
struct Measure {
    length: f64,
    cost: f64,
}

impl Measure {
    const NO_WAY: Self = Self::plain(f64::INFINITY);

    const fn plain(length: f64) -> Self {
        Self {
            length,
            cost: length,
        }
    }

    fn of(rough: Option<RoughPath>) -> Self {
        rough.map_or(Self::NO_WAY, |RoughPath { points, lattice }| {
            let length = smooth::length(&points);
            Self {
                length,
                cost: length + lattice.map_or(0.0, |lattice| lattice.penalty(&points)),
            }
        })
    }
}

/// Two points by number, the later first.
type Pair = (usize, usize);
/// For each point, the measure of the way to each earlier one.
type Rows = Vec<Vec<Measure>>;

/// A pair that is left for a lattice search from one of its points, and the box that this should cover.
struct Pending {
    other: usize,
    enclosure: Option<Aabb>,
}

impl World {
    /// As [`World::distances`], heedless of the safe heights.
    pub(super) fn lengths(&self, points: &[Point]) -> Vec<f64> {
        self.table(points, |measure| measure.length)
    }

    /// As [`World::costs`], heedless of the safe heights.
    pub(super) fn risks(&self, points: &[Point]) -> Vec<f64> {
        if self.weighs_risk() {
            self.table(points, |measure| measure.cost)
        } else {
            self.lengths(points)
        }
    }

    fn table(&self, points: &[Point], value: fn(Measure) -> f64) -> Vec<f64> {
        let (usable, exits): (Vec<usize>, Vec<Point>) = points
            .iter()
            .enumerate()
            .filter_map(|(number, &p)| Some((number, self.way_out(p)?)))
            .unzip();
        let measures = self.between_free(&exits);
        let count = points.len();
        let mut table = vec![f64::INFINITY; count * count];
        for (i, &from) in usable.iter().enumerate() {
            let way_out = distance(points[from], exits[i]);
            for (j, &to) in usable
                .iter()
                .enumerate()
                .filter(|&(j, &to)| j != i && exits[j] == points[to])
            {
                table[from * count + to] = way_out + value(measures[i.max(j)][i.min(j)]);
            }
        }
        table
            .iter_mut()
            .step_by(count + 1)
            .for_each(|entry| *entry = 0.0);
        table
    }

    fn between_free(&self, points: &[Point]) -> Rows {
        let pairs = || (0..points.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        if !self.is_plain() {
            let mut rows = (0..points.len())
                .map(|i| vec![Measure::NO_WAY; i])
                .collect();
            self.search_pairs(points, pairs().collect(), &mut rows);
            return rows;
        }
        // To find that there is no way costs most, so that is done once for two groups, not for each pair.
        let mut rows = self.without_searching(points);
        let leader = leaders(&rows);
        self.search_pairs(
            points,
            pairs()
                .filter(|&(i, j)| leader[i] == i && leader[j] == j)
                .collect(),
            &mut rows,
        );
        let leader = leaders(&rows);
        let is_left = |&(i, j): &Pair| leader[i] == leader[j] && rows[i][j].length.is_infinite();
        self.search_pairs(points, pairs().filter(is_left).collect(), &mut rows);
        rows
    }

    /// The pairs that a straight line or the shared graph settles.
    fn without_searching(&self, points: &[Point]) -> Rows {
        let bent = Roadmap::new(self, points).map(|roadmap| roadmap.lengths());
        let length = |from: usize, to: usize| match (points[from], points[to]) {
            (a, b) if self.unobstructed(a, b) => distance(a, b),
            _ => bent.as_ref().map_or(f64::INFINITY, |bent| bent[from][to]),
        };
        parallel::map(points.len(), LEAST_SHARE, |from| {
            (0..from)
                .map(|to| Measure::plain(length(from, to)))
                .collect()
        })
    }

    /// Searches for each pair, those that need a lattice in one search for each shared end.
    fn search_pairs(&self, points: &[Point], pairs: Vec<Pair>, rows: &mut Rows) {
        let attempts = parallel::map(pairs.len(), LEAST_SHARE, |number| {
            let (i, j) = pairs[number];
            match self.attempt(points[i], points[j]) {
                Attempt::Settled(rough) => Ok(Measure::of(rough)),
                Attempt::Pending(enclosure) => Err(enclosure.map(Box::new)),
            }
        });
        let mut by_root: Vec<Vec<Pending>> = points.iter().map(|_| Vec::new()).collect();
        for ((i, j), attempt) in pairs.into_iter().zip(attempts) {
            match attempt {
                Ok(measure) => rows[i][j] = measure,
                Err(enclosure) => {
                    let holds_earlier = enclosure.as_ref().is_some_and(|e| e.holds == points[j]);
                    let (root, other) = if holds_earlier { (j, i) } else { (i, j) };
                    let enclosure = enclosure.map(|e| e.bounds);
                    by_root[root].push(Pending { other, enclosure });
                }
            }
        }
        let roots: Vec<usize> = (0..points.len())
            .filter(|&root| !by_root[root].is_empty())
            .collect();
        let found = parallel::map(roots.len(), 1, |number| {
            self.measure_by_lattice(points, roots[number], &by_root[roots[number]])
        });
        for (root, measures) in roots.into_iter().zip(found) {
            for (&Pending { other, .. }, measure) in by_root[root].iter().zip(measures) {
                rows[root.max(other)][root.min(other)] = measure;
            }
        }
    }

    /// The ways to the point numbered `root` from the other ends of its pending pairs.
    fn measure_by_lattice(
        &self,
        points: &[Point],
        root: usize,
        pending: &[Pending],
    ) -> Vec<Measure> {
        let starts: Vec<_> = pending.iter().map(|pair| points[pair.other]).collect();
        let enclosures = pending.iter().filter_map(|pair| pair.enclosure);
        let paths = self.by_lattice(&starts, points[root], enclosures.reduce(|a, b| a.union(&b)));
        paths.into_iter().map(Measure::of).collect()
    }
}

/// For each point, the first of those that the ways known so far join it to.
fn leaders(rows: &Rows) -> Vec<usize> {
    let mut leader: Vec<usize> = (0..rows.len()).collect();
    for (i, row) in rows.iter().enumerate() {
        for j in (0..i).filter(|&j| row[j].length.is_finite()) {
            let (kept, dropped) = (leader[i].min(leader[j]), leader[i].max(leader[j]));
            if kept != dropped {
                leader
                    .iter_mut()
                    .filter(|one| **one == dropped)
                    .for_each(|one| *one = kept);
            }
        }
    }
    leader
}
