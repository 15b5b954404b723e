//! D* Lite (Koenig and Likhachev) over weighted cells: a search that is repaired, not repeated.
//!
//! It runs from the goal, so that it stays good when the start moves. With a risk layer as the
//! weights this is D*+; unlike in its paper, a blocked cell is never crossed.
//!
//! The paper works out a cell's best neighbour afresh each time that one of them gets dearer. Here
//! the cell is only marked as doubted, and that is done once, if and when its turn comes.

use super::bits::Bits;
use super::cost_map::CostMap;
use super::layout::{moved, octile, rough, Cell, Step};
use super::table::Table;
use crate::queue::Queue;
use std::sync::Arc;

const NO_WAY: u64 = u64::MAX;

#[derive(Clone, Copy)]
struct Costs {
    /// To the goal, as last settled: the paper's `g`.
    settled: u64,
    /// To the goal through the best neighbour: the paper's `rhs`. If doubted, it may be too low.
    offered: u64,
}

impl Costs {
    #[inline]
    fn least(&self) -> u64 {
        self.settled.min(self.offered)
    }
}

impl Default for Costs {
    fn default() -> Self {
        Self {
            settled: NO_WAY,
            offered: NO_WAY,
        }
    }
}

/// The cheapest ways to one goal. Its answers never depend on what it was asked before.
pub struct DStar {
    cost_map: Arc<CostMap>,
    steps: Arc<[Step]>,
    costs: Table<Costs>,
    doubted: Bits,
    /// The cells that are doubted or whose two costs differ. A key may be stale, but is never too high.
    open: Queue<u128, ()>,
    goal: usize,
    start: Cell,
    /// How far the start has moved in all: the paper's `k_m`.
    travelled: u64,
    expansions: u64,
}

impl DStar {
    /// A search towards `goal`, a cell of the cost map. The work is done when a path is asked for.
    pub fn new(cost_map: Arc<CostMap>, goal: Cell) -> Self {
        let layout = cost_map.free.layout;
        let mut search = Self {
            cost_map,
            steps: layout.steps().into(),
            costs: Table::new(layout.count()),
            doubted: Bits::new(layout.count()),
            open: Queue::default(),
            goal: layout.index(goal),
            start: goal,
            travelled: 0,
            expansions: 0,
        };
        search.offer(search.goal, goal, 0);
        search
    }

    /// How many cells it has settled or unsettled so far: a measure of its work.
    pub fn expansions(&self) -> u64 {
        self.expansions
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        self.costs.bytes() + self.open.bytes() + self.cost_map.free.layout.count() / 8
    }

    /// Changes to another cost map of the same layout, keeping all that still holds.
    pub fn change_cost_map(&mut self, cost_map: &Arc<CostMap>) {
        if Arc::ptr_eq(&self.cost_map, cost_map) {
            return;
        }
        let before = std::mem::replace(&mut self.cost_map, Arc::clone(cost_map));
        let (mut better, mut worse): (Vec<_>, Vec<_>) = (before.free.bits)
            .differences(&cost_map.free.bits)
            .into_iter()
            .partition(|&index| cost_map.free.bits.get(index));
        for index in before.reweighted(cost_map) {
            if cost_map.weight(index) < before.weight(index) {
                better.push(index);
            } else if self.costs.get(index).settled == NO_WAY {
                // No way leads through it yet, so its neighbours lose nothing.
                self.doubt(index);
            } else {
                worse.push(index);
            }
        }
        // A cell also bears on the diagonal steps that pass its corners, so all its neighbours count.
        let layout = cost_map.free.layout;
        layout
            .with_neighbours(worse)
            .for_each(|index| self.doubt(index));
        for index in layout.with_neighbours(better) {
            if cost_map.free.bits.get(index) && self.reconsider(index) {
                self.enqueue(index, layout.cell(index));
            }
        }
    }

    /// Every cell of the cheapest path from `start`, and its cost in `UNIT`s; `None` if there is none.
    pub fn path_from(&mut self, start: Cell) -> Option<(Vec<Cell>, u64)> {
        let layout = self.cost_map.free.layout;
        if !(layout.contains(start) && self.cost_map.free.has(start)) {
            return None;
        }
        self.travelled += octile(self.start, start);
        self.start = start;
        let mut index = layout.index(start);
        self.settle_start();
        let cost = Some(self.costs.get(index).settled).filter(|&cost| cost != NO_WAY)?;
        let mut path = vec![start];
        while index != self.goal {
            index = self.best_step(index).0;
            path.push(layout.cell(index));
        }
        Some((path, cost))
    }

    /// Gives its turn to every cell that might lie on a cheapest path from the start.
    fn settle_start(&mut self) {
        let (cost_map, steps) = (Arc::clone(&self.cost_map), Arc::clone(&self.steps));
        let start = cost_map.free.layout.index(self.start);
        while let Some(key) = self.open.least() {
            if total_of(key) > self.costs.get(start).least().saturating_add(self.travelled) {
                break;
            }
            self.open.pop();
            self.take_turn(&cost_map, &steps, key);
        }
    }

    #[inline]
    fn take_turn(&mut self, cost_map: &CostMap, steps: &[Step], key: u128) {
        let index = key as u32 as usize;
        if self.doubted.get(index) {
            self.reconsider(index);
        }
        let Costs { settled, offered } = *self.costs.get(index);
        if settled == offered {
            return;
        }
        let cell = cost_map.free.layout.cell(index);
        if key < self.key(index, cell) {
            return self.enqueue(index, cell);
        }
        self.expansions += 1;
        if offered < settled {
            self.costs.get_mut(index).settled = offered;
            cost_map.for_each_edge(steps, index, |step, next, cost| {
                self.offer(next, moved(cell, step.by, 1), offered.saturating_add(cost));
            });
        } else {
            self.costs.get_mut(index).settled = NO_WAY;
            if offered != NO_WAY {
                self.enqueue(index, cell);
            }
            cost_map.for_each_edge(steps, index, |_, next, cost| {
                if self.costs.get(next).offered == settled.saturating_add(cost) {
                    self.doubt(next);
                }
            });
        }
    }

    #[inline]
    fn offer(&mut self, index: usize, cell: Cell, cost: u64) {
        if cost < self.costs.get(index).offered {
            self.costs.get_mut(index).offered = cost;
            self.enqueue(index, cell);
        }
    }

    /// Takes note that what a cell was offered may have risen.
    #[inline]
    fn doubt(&mut self, index: usize) {
        let Costs { settled, offered } = *self.costs.get(index);
        if offered != NO_WAY && !self.doubted.get(index) {
            self.doubted.fill(index, 1, true);
            if settled == offered {
                self.enqueue(index, self.cost_map.free.layout.cell(index));
            }
        }
    }

    /// Works out afresh what the neighbours offer, and says whether that has changed.
    fn reconsider(&mut self, index: usize) -> bool {
        self.doubted.fill(index, 1, false);
        let offered = if index == self.goal {
            0
        } else {
            self.best_step(index).1
        };
        let has_changed = offered != self.costs.get(index).offered;
        if has_changed {
            self.costs.get_mut(index).offered = offered;
        }
        has_changed
    }

    /// The first of the best neighbours and the cost through it, which is `NO_WAY` if there is none.
    fn best_step(&self, index: usize) -> (usize, u64) {
        let mut best = (index, NO_WAY);
        self.cost_map
            .for_each_edge(&self.steps, index, |_, next, cost| {
                let through = self.costs.get(next).settled.saturating_add(cost);
                if through < best.1 {
                    best = (next, through);
                }
            });
        best
    }

    #[inline]
    fn enqueue(&mut self, index: usize, cell: Cell) {
        self.open.push(self.key(index, cell), ());
    }

    /// Orders by estimated total, and then by nearness to the goal. Its low bits are the cell's number.
    #[inline]
    fn key(&self, index: usize, cell: Cell) -> u128 {
        let left = octile(cell, self.start);
        let total = self
            .costs
            .get(index)
            .least()
            .saturating_add(left + self.travelled);
        u128::from(total) << 64 | u128::from(!rough(left)) << 32 | index as u128
    }
}

#[inline]
fn total_of(key: u128) -> u64 {
    (key >> 64) as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::{Cells, Layout};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// The cost from each cell number to the goal, by relaxing every edge until nothing changes.
    fn by_relaxation(cost_map: &CostMap, goal: Cell) -> Vec<u64> {
        let layout = cost_map.free.layout;
        let steps = layout.steps();
        let mut costs = vec![NO_WAY; layout.count()];
        costs[layout.index(goal)] = 0;
        loop {
            let before = costs.clone();
            for index in (0..layout.count()).filter(|&index| cost_map.free.bits.get(index)) {
                cost_map.for_each_edge(&steps, index, |_, next, cost| {
                    costs[index] = costs[index].min(costs[next].saturating_add(cost));
                });
            }
            if costs == before {
                return costs;
            }
        }
    }

    fn cell() -> impl Strategy<Value = Cell> {
        [0..3, 0..7, 0..7]
    }

    /// Cells that change, each to a weight or to blocked, and then where the drone is.
    fn round() -> impl Strategy<Value = (Vec<(Cell, Option<u16>)>, Cell)> {
        let weight = prop_oneof![Just(None), Just(Some(0)), (0..10_000_u16).prop_map(Some)];
        (prop::collection::vec((cell(), weight), 0..16), cell())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

        #[test]
        fn after_any_changes_it_answers_as_a_fresh_search(
            planes in 1..=3,
            goal in cell(),
            rounds in prop::collection::vec(round(), 1..12),
        ) {
            let fit = |[plane, row, column]: Cell| [plane % planes, row, column];
            let layout = Layout::new([planes as usize, 7, 7]).unwrap();
            let mut cost_map = CostMap::new(Cells::all(layout));
            let mut repaired = DStar::new(Arc::new(cost_map.clone()), fit(goal));
            for (changes, start) in rounds {
                for (cell, weight) in changes {
                    cost_map.set(fit(cell), weight);
                }
                let (shared, start) = (Arc::new(cost_map.clone()), fit(start));
                repaired.change_cost_map(&shared);
                let found = repaired.path_from(start);
                prop_assert_eq!(&found, &DStar::new(shared, fit(goal)).path_from(start));
                let least = by_relaxation(&cost_map, fit(goal))[layout.index(start)];
                let expected = (cost_map.free.has(start) && least != NO_WAY).then_some(least);
                prop_assert_eq!(found.as_ref().map(|(_, cost)| *cost), expected);
                prop_assert!(found.iter().flat_map(|(path, _)| path).all(|&cell| cost_map.free.has(cell)));
            }
        }
    }

    #[test]
    fn a_change_near_the_drone_takes_a_tenth_of_the_work() {
        let layout = Layout::new([1, 100, 100]).unwrap();
        let mut cost_map = CostMap::new(Cells::all(layout));
        cost_map.free.fill([0, 10, 50], [0, 90, 50], false);
        let (start, goal) = ([0, 50, 0], [0, 50, 99]);
        let mut repaired = DStar::new(Arc::new(cost_map.clone()), goal);
        let (path, _) = repaired.path_from(start).unwrap();
        let before = repaired.expansions();

        cost_map.free.set(path[5], false);
        let cost_map = Arc::new(cost_map);
        repaired.change_cost_map(&cost_map);
        let mut fresh = DStar::new(cost_map, goal);
        assert_eq!(repaired.path_from(path[1]), fresh.path_from(path[1]));
        assert!(10 * (repaired.expansions() - before) < fresh.expansions());
    }
}
