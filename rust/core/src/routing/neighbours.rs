//! What lies near each task. Every move of the search looks only there.

use super::problem::Problem;
use super::solution::{Position, Solution};

/// Enough to reach several routes from a task that lies among its own.
const KEPT: usize = 32;

#[derive(Debug, Clone, Copy)]
pub enum Node {
    Task(u32),
    Start(u32),
}

impl Node {
    #[inline]
    pub fn position(self, solution: &Solution) -> Option<Position> {
        match self {
            Self::Task(task) => solution.positions[task as usize],
            Self::Start(drone) => Some(Position {
                drone: drone as usize,
                index: 0,
            }),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Neighbour {
    pub node: Node,
    pub gap: f64,
}

/// For each task, the nearest other tasks and starts, nearest first.
pub fn nearest(problem: &Problem) -> Vec<Vec<Neighbour>> {
    let by_gap = |a: &Neighbour, b: &Neighbour| a.gap.total_cmp(&b.gap);
    let keep_nearest = |found: &mut Vec<Neighbour>| {
        if found.len() > KEPT {
            found.select_nth_unstable_by(KEPT - 1, by_gap);
            found.truncate(KEPT);
        }
    };
    let lists = problem.tasks.iter().enumerate().map(|(own, task)| {
        let starts = (0..problem.drones.len()).map(|drone| Neighbour {
            node: Node::Start(drone as u32),
            gap: problem.approach(drone, task),
        });
        let others = (problem.tasks.iter().enumerate()).filter(|&(index, _)| index != own);
        let others = others.map(|(index, other)| Neighbour {
            node: Node::Task(index as u32),
            gap: problem.gap(task, other),
        });
        let mut found = Vec::with_capacity(2 * KEPT);
        let mut horizon = f64::INFINITY;
        starts.chain(others).for_each(|neighbour| {
            if neighbour.gap < horizon {
                found.push(neighbour);
                if found.len() == 2 * KEPT {
                    keep_nearest(&mut found);
                    horizon = found[KEPT - 1].gap;
                }
            }
        });
        keep_nearest(&mut found);
        found.sort_unstable_by(by_gap);
        found
    });
    lists.collect()
}
