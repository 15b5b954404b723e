//! The losses of real motion, for a solver that can price only one leg at a time.

use super::problem::Problem;
use super::tour::Stop;

/// Seconds for each leg, which along any route of this drone add up to no more than its losses.
///
/// The table is square. Node 0 is the start and the finish, and the others are [`Stop::all`]. A stop's
/// loss depends on two legs: the one out gets the least that it can be, and the one in the least of the
/// rest. So nothing is lost of climbs and rests, but most of the turns.
pub fn least_losses(problem: &Problem, drone: usize) -> Vec<Vec<f64>> {
    let nodes: Vec<_> = [vec![Stop::start(drone)], Stop::all(problem)].concat();
    let mut table = vec![vec![0.0; nodes.len()]; nodes.len()];
    let Some(losses) = &problem.losses else {
        return table;
    };
    let loss = |from: usize, at: usize, to: usize| {
        let next = (to > 0).then(|| &nodes[to]);
        losses.at(problem, drone, (nodes[from].exit, &nodes[at], next))
    };
    let own = (1..nodes.len()).filter(|&node| problem.allows(drone, nodes[node].task));
    table[0][0] = loss(0, 0, 0);
    for at in own.clone() {
        table[0][at] += loss(0, 0, at);
        let others = own
            .clone()
            .filter(|&node| nodes[node].task != nodes[at].task);
        let beside: Vec<_> = std::iter::once(0).chain(others).collect();
        let mut into = vec![f64::INFINITY; beside.len()];
        for &to in &beside {
            let each: Vec<_> = beside.iter().map(|&from| loss(from, at, to)).collect();
            let out = each.iter().copied().fold(f64::INFINITY, f64::min);
            table[at][to] += out;
            for (least, loss) in into.iter_mut().zip(each) {
                *least = least.min(loss - out);
            }
        }
        for (&from, least) in beside.iter().zip(into) {
            table[from][at] += least;
        }
    }
    table
}
