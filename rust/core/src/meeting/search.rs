//! One drone's turn: A* over place, time and tasks done, with the shortest tour as its heuristic.

use rustc_hash::FxHashMap;

use super::constraint::Penalty;
use super::graph::{Move, State, StateTaskGraph};
use crate::queue::Queue;

/// The most states that one search holds, which bounds its memory at some tens of megabytes.
const MOST_STATES: usize = 200_000;
/// A way must cost this many metres less than another, to be better.
const LEAST_GAIN: f64 = 1e-6;

/// What is left to all the searches of one plan.
pub struct Budget {
    /// The moves that may yet be tried.
    pub moves: u64,
    /// Some search ran out of moves or memory.
    pub cut_short: bool,
}

/// The moves whose cost and penalty come to the least, if that is less than `to_beat`.
pub fn cheapest_moves(
    graph: &mut StateTaskGraph,
    penalty: &Penalty,
    to_beat: f64,
    budget: &mut Budget,
) -> Option<Vec<Move>> {
    let bound = to_beat - LEAST_GAIN;
    let mut nodes = vec![Node {
        state: graph.launch(),
        paid: 0.0,
        parent: None,
    }];
    let mut fronts: FxHashMap<_, Front> = FxHashMap::default();
    let (mut open, mut points) = (Queue::default(), Vec::new());
    open.push(0, 0);
    while let Some((_, index)) = open.pop() {
        let node = nodes[index];
        if matches!(node.parent, Some((_, Move::Finish))) {
            return Some(moves_to(&nodes, index));
        }
        let moves = graph.moves(&node.state);
        budget.moves = budget.moves.saturating_sub(moves.len() as u64);
        if budget.moves == 0 || nodes.len() > MOST_STATES {
            budget.cut_short = true;
            return None;
        }
        for step in moves {
            if !penalty.is_void() && graph.bends_in_a_span(&node.state, step) {
                continue;
            }
            let state = graph.apply(&node.state, step, &mut points);
            let least = graph.least_cost(&state);
            if least + node.paid >= bound {
                continue;
            }
            let paid = node.paid + penalty.along(&points);
            let key = (
                state.place,
                graph.layer(&state),
                state.done,
                step == Move::Finish,
            );
            if least + paid < bound
                && fronts
                    .entry(key)
                    .or_default()
                    .admits(state.flown + paid, state.time)
            {
                open.push((least + paid).to_bits(), nodes.len());
                let parent = Some((index, step));
                nodes.push(Node {
                    state,
                    paid,
                    parent,
                });
            }
        }
    }
    None
}

#[derive(Clone, Copy)]
struct Node {
    state: State,
    /// The penalty on the way here.
    paid: f64,
    parent: Option<(usize, Move)>,
}

fn moves_to(nodes: &[Node], index: usize) -> Vec<Move> {
    let parents = std::iter::successors(nodes[index].parent, |&(parent, _)| nodes[parent].parent);
    let mut moves: Vec<Move> = parents.map(|(_, step)| step).collect();
    moves.reverse();
    moves
}

/// The costs and times at which one place was reached, between two checkpoints and with the same tasks done.
#[derive(Default)]
struct Front(Vec<(f64, f64)>);

impl Front {
    /// Adds a cost and a time, unless one that is known is as cheap and as early.
    fn admits(&mut self, cost: f64, time: f64) -> bool {
        let betters = |&(other, then): &(f64, f64)| cost < other - LEAST_GAIN || time < then;
        let new = self.0.iter().all(betters);
        if new {
            self.0.push((cost, time));
        }
        new
    }
}
