//! Moves that carry long stretches at once, which removing a few tasks cannot: reversing or swapping
//! parts of a route, exchanging the heads or tails of two, and handing a tail over.

use super::search::Search;
use super::solution::Position;
use super::splice::{Piece, Recipe, STEPS_PER_MOVE, STEPS_PER_STOP};

/// A task is joined only to this many of its nearest neighbours.
const PARTNERS: usize = 6;
/// More where the direction matters, since a neighbour may be near only the other way.
const ONE_WAY_PARTNERS: usize = 20;

impl Search<'_> {
    /// Makes improving moves around the tasks in `pending`, and around those that the moves disturb.
    pub(super) fn descend(&mut self) {
        self.summed.clear();
        while let Some(task) = self.pending.pop() {
            if self.improve_around(task) || self.improve_end(task) || self.improve_order(task) {
                self.pending.push(task);
            }
        }
    }

    /// Tries to join `task` to each neighbour that is nearer than one of the stops beside it.
    fn improve_around(&mut self, task: usize) -> bool {
        let Some(own) = self.trial.positions[task] else {
            return false;
        };
        let tour = &self.trial.tours[own.drone];
        let (leg_in, leg_out) = (
            tour.stops[own.index].leg,
            tour.leg_after(self.problem, own.index),
        );
        for rank in 0..self.near[task].len().min(PARTNERS) {
            let neighbour = self.near[task][rank];
            self.steps += 1;
            if neighbour.gap >= leg_in.max(leg_out) {
                break;
            }
            let Some(other) = neighbour.node.position(&self.trial) else {
                continue;
            };
            if other.drone == own.drone && other.index.abs_diff(own.index) == 1 {
                continue;
            }
            self.sum(own.drone);
            self.sum(other.drone);
            if (neighbour.gap < leg_out && self.replace_leg_out(own, other))
                || (neighbour.gap < leg_in && self.replace_leg_in(own, other))
            {
                return true;
            }
        }
        false
    }

    /// Tries to fly the end of a route backwards, if `task` ends one that is open.
    ///
    /// Its last task has no leg out to replace, so `improve_around` sees no gain in joining it to
    /// anything. What that can save is the route's longest leg.
    fn improve_end(&mut self, task: usize) -> bool {
        let is_end = |position: &Position| {
            self.open[position.drone] && position.index == self.trial.tours[position.drone].last()
        };
        let Some(own) = self.trial.positions[task].filter(is_end) else {
            return false;
        };
        let legs = (self.trial.tours[own.drone].stops.iter()).map(|stop| stop.leg);
        let longest = legs.enumerate().skip(1).max_by(|a, b| a.1.total_cmp(&b.1));
        let (cut, saving) = longest.expect("the route has this task");
        let within_reach = self.near[task].partition_point(|neighbour| neighbour.gap < saving);
        self.steps += (own.index + within_reach) as u64;
        (0..within_reach).any(|rank| {
            let other = self.near[task][rank].node.position(&self.trial);
            other.is_some_and(|other| self.join_end(own, cut, other))
        })
    }

    /// The moves that have `end` follow `b`: its own drone's start, or the end of another route.
    /// That route takes over from the stop at `cut`.
    fn join_end(&mut self, end: Position, cut: usize, b: Position) -> bool {
        if b.drone == end.drone && b.index == 0 && end.index > 1 {
            self.sum(end.drone);
            return self.try_reversal(end.drone, 1, end.index + 1);
        }
        if b.index < self.trial.tours[b.drone].last() || b.drone == end.drone {
            return false;
        }
        self.sum(end.drone);
        self.sum(b.drone);
        let tail = self.tail(end.drone, cut).reversed();
        self.try_move([
            Recipe::new(end.drone, cut - 1, &[]),
            Recipe::new(b.drone, b.index, &[tail]),
        ])
    }

    /// Tries to swap two stretches of a route that follow each other, so that a nearer task follows
    /// this one. It reverses nothing, which is what asymmetric distances need.
    fn improve_order(&mut self, task: usize) -> bool {
        let Some(own) = self.trial.positions[task].filter(|_| !self.problem.symmetric) else {
            return false;
        };
        let leg_out = self.trial.tours[own.drone].leg_after(self.problem, own.index);
        for (second, leg) in self.shortcuts(own, leg_out) {
            // The stop that led there now needs another to follow it.
            let before = Position {
                index: second - 1,
                ..own
            };
            let gain = leg_out - leg + self.trial.tours[own.drone].stops[second].leg;
            let end = self.trial.tours[own.drone].stops.len();
            let thirds = self
                .shortcuts(before, gain)
                .into_iter()
                .map(|found| found.0);
            for third in thirds.chain([end]) {
                if self.try_swap(own.drone, [own.index + 1, second, third]) {
                    return true;
                }
            }
        }
        false
    }

    /// The index of each nearby task in the same route to which the leg from this stop would be
    /// shorter than `limit`, and that leg.
    fn shortcuts(&mut self, from: Position, limit: f64) -> Vec<(usize, f64)> {
        let stops = &self.trial.tours[from.drone].stops;
        let stop = stops[from.index];
        // A start has no list of neighbours.
        let near = self.near.get(stop.task).map_or(&[][..], Vec::as_slice);
        let within_reach = near.partition_point(|neighbour| neighbour.gap < limit);
        let near = &near[..within_reach.min(ONE_WAY_PARTNERS)];
        self.steps += STEPS_PER_MOVE + STEPS_PER_STOP * near.len() as u64;
        let positions = near
            .iter()
            .filter_map(|near| near.node.position(&self.trial));
        let own = positions.filter(|position| position.drone == from.drone && position.index > 0);
        let legs = own.map(|position| {
            (
                position.index,
                self.problem
                    .distance(stop.exit, stops[position.index].entry),
            )
        });
        legs.filter(|&(_, leg)| leg < limit).collect()
    }

    /// Cuts the route before each of three stops, and joins what led to each to the next of them.
    /// That leaves one route only if they come in this order, counting round from the earliest.
    fn try_swap(&mut self, drone: usize, mut cuts: [usize; 3]) -> bool {
        let first = (0..3).min_by_key(|&rank| cuts[rank]).unwrap_or(0);
        cuts.rotate_left(first);
        let [from, middle, to] = cuts;
        if !(from < middle && middle < to) {
            return false;
        }
        self.sum(drone);
        let pieces = [
            Piece::of(drone, middle, to),
            Piece::of(drone, from, middle),
            self.tail(drone, to),
        ];
        self.try_move([Recipe::new(drone, from - 1, &pieces)])
    }

    /// The moves that break the leg out of `a` and join `a` to `b`.
    fn replace_leg_out(&mut self, a: Position, b: Position) -> bool {
        if a.drone == b.drone {
            return self.try_reversal(a.drone, a.index.min(b.index) + 1, a.index.max(b.index) + 1);
        }
        self.try_tail_exchange(a, b) || self.try_joining_heads(a, b) || self.try_joining_heads(b, a)
    }

    /// The moves that break the leg into `a` and join `a` to `b`.
    fn replace_leg_in(&mut self, a: Position, b: Position) -> bool {
        if a.drone == b.drone {
            return b.index > 0
                && self.try_reversal(a.drone, a.index.min(b.index), a.index.max(b.index));
        }
        self.try_tail_exchange(b, a)
            || (b.index > 0 && (self.try_joining_tails(a, b) || self.try_joining_tails(b, a)))
    }

    fn tail(&self, drone: usize, from: usize) -> Piece {
        Piece::of(drone, from, self.trial.tours[drone].stops.len())
    }

    fn try_reversal(&mut self, drone: usize, from: usize, to: usize) -> bool {
        let pieces = [Piece::of(drone, from, to).reversed(), self.tail(drone, to)];
        self.try_move([Recipe::new(drone, from - 1, &pieces)])
    }

    /// After `a` comes `b` and the rest of its tour; its drone takes what came after `a`.
    fn try_tail_exchange(&mut self, a: Position, b: Position) -> bool {
        b.index > 0
            && self.try_move([
                Recipe::new(a.drone, a.index, &[self.tail(b.drone, b.index)]),
                Recipe::new(b.drone, b.index - 1, &[self.tail(a.drone, a.index + 1)]),
            ])
    }

    /// After `a` comes `b` and, backwards, what led to it; the other drone takes both tails.
    fn try_joining_heads(&mut self, a: Position, b: Position) -> bool {
        let head = Piece::of(b.drone, 1, b.index + 1).reversed();
        let tails = [
            self.tail(a.drone, a.index + 1).reversed(),
            self.tail(b.drone, b.index + 1),
        ];
        b.index > 0
            && self.try_move([
                Recipe::new(a.drone, a.index, &[head]),
                Recipe::new(b.drone, 0, &tails),
            ])
    }

    /// Before `a` comes `b` and, backwards, what followed it; the other drone takes both heads.
    fn try_joining_tails(&mut self, a: Position, b: Position) -> bool {
        let head = Piece::of(a.drone, 1, a.index).reversed();
        let tails = [
            self.tail(b.drone, b.index).reversed(),
            self.tail(a.drone, a.index),
        ];
        self.try_move([
            Recipe::new(a.drone, 0, &tails),
            Recipe::new(b.drone, b.index - 1, &[head]),
        ])
    }
}
