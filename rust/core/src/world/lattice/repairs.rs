//! Keeps recent D*+ searches, so that the next path to the same goal is a repair.

use crate::grid::{Cell, CostMap, DStar};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The searches kept for one lattice hold at most this much, or are just the newest one.
const MOST_BYTES: usize = 48 << 20;

/// Searches by goal, the most recently used first.
#[derive(Default)]
pub struct Repairs(Mutex<VecDeque<(Cell, DStar)>>);

impl Repairs {
    /// The cheapest path from each start to `goal`.
    pub fn paths(
        &self,
        cost_map: &Arc<CostMap>,
        starts: &[Cell],
        goal: Cell,
    ) -> Vec<Option<Vec<Cell>>> {
        let mut search = self
            .take(goal)
            .unwrap_or_else(|| DStar::new(Arc::clone(cost_map), goal));
        search.change_cost_map(cost_map);
        let paths = starts
            .iter()
            .map(|&start| Some(search.path_from(start)?.0))
            .collect();
        let mut kept = self.lock();
        kept.push_front((goal, search));
        while kept.len() > 1
            && kept.iter().map(|(_, search)| search.bytes()).sum::<usize>() > MOST_BYTES
        {
            kept.pop_back();
        }
        paths
    }

    fn take(&self, goal: Cell) -> Option<DStar> {
        let mut kept = self.lock();
        let position = kept.iter().position(|(kept_goal, _)| *kept_goal == goal)?;
        kept.remove(position).map(|(_, search)| search)
    }

    fn lock(&self) -> MutexGuard<'_, VecDeque<(Cell, DStar)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
