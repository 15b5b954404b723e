//! Running sums along a tour, which price any piece of it in constant time.

use super::motion::Losses;
use super::problem::Problem;
use super::tour::Tour;

/// Totals from a tour's start to the exit of one of its stops.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub length: f64,
    /// The length with every leg flown the other way.
    pub backward: f64,
    pub delays: f64,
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
    }
}

/// The losses from a tour's start up to and with one of its stops.
#[derive(Clone, Copy, Default)]
pub struct LossSums {
    pub forward: f64,
    /// With every stop passed the other way. It holds between the first task and the last.
    pub backward: f64,
}

impl LossSums {
    /// Replaces `sums` with the totals at each stop of the tour.
    pub fn along(problem: &Problem, losses: &Losses, tour: &Tour, sums: &mut Vec<Self>) {
        let mut total = Self::default();
        sums.clear();
        for (index, stop) in tour.stops.iter().enumerate() {
            total.forward += losses.in_tour(problem, tour, index);
            if (2..tour.last()).contains(&index) {
                let (before, next) = (tour.stops[index - 1], tour.stops[index + 1]);
                let passage = (next.entry, &stop.reversed(), Some(&before.reversed()));
                total.backward += losses.at(problem, tour.drone, passage);
            }
            sums.push(total);
        }
    }
}
