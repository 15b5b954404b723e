//! Running sums along a tour, which price any piece of it in constant time.

use super::problem::Problem;
use super::tour::Tour;

/// Totals from a tour's start to the exit of one of its stops.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub length: f64,
    /// The length with every leg flown the other way.
    pub backward: f64,
    pub delays: f64,
    pub losses: f64,
    /// The losses with every stop passed the other way. It holds between the first task and the last.
    pub backward_losses: f64,
}

impl Sums {
    /// Replaces `sums` with the totals at each stop of the tour.
    pub fn along(problem: &Problem, tour: &Tour, sums: &mut Vec<Self>) {
        let speed = problem.drones[tour.drone].speed;
        let mut total = Self::default();
        sums.clear();
        sums.push(total);
        sums.extend(tour.stops.windows(2).map(|pair| {
            let task = &problem.tasks[pair[1].task];
            total.length += pair[1].leg + task.length;
            total.backward += problem.distance_into(pair[0].exit, pair[1].entry) + task.length;
            total.delays += task.delay(pair[1].leg, speed);
            total
        }));
        let Some(losses) = &problem.losses else {
            return;
        };
        let (mut forward, mut backward) = (0.0, 0.0);
        for (index, total) in sums.iter_mut().enumerate() {
            forward += losses.in_tour(problem, tour, index);
            if let [_, .., before, stop, next] = &tour.stops[..tour.stops.len().min(index + 2)] {
                let passage = (next.entry, &stop.reversed(), Some(&before.reversed()));
                backward += losses.at(problem, tour.drone, passage);
            }
            (total.losses, total.backward_losses) = (forward, backward);
        }
    }
}
