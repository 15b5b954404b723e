//! Pricing and making a move. It spells its new tours as pieces of the old ones, and running sums
//! price each piece at once.

use super::motion::Losses;
use super::search::Search;
use super::solution::Position;
use super::sums::{LossSums, Sums};
use super::tour::{Stop, Tour};

/// The work of pricing one move.
pub const STEPS_PER_MOVE: u64 = 16;
/// The work of adding one stop to the running sums.
const STEPS_PER_SUM: u64 = 2;
/// The work of building a tour: fixed, and for each stop.
const STEPS_PER_TOUR: u64 = 40;
pub const STEPS_PER_STOP: u64 = 4;
/// A smaller relative gain is rounding.
const LEAST_GAIN: f64 = 1e-10;

/// The stops `from..to` of a drone's tour.
#[derive(Clone, Copy)]
pub struct Piece {
    drone: usize,
    from: usize,
    to: usize,
    reversed: bool,
}

impl Piece {
    pub fn of(drone: usize, from: usize, to: usize) -> Self {
        let reversed = false;
        Self {
            drone,
            from,
            to,
            reversed,
        }
    }

    pub fn reversed(self) -> Self {
        Self {
            reversed: true,
            ..self
        }
    }
}

/// A new tour: a drone keeps its stops up to and with `keep`, and flies `pieces` after them.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    keep: Position,
    pieces: &'a [Piece],
}

impl<'a> Recipe<'a> {
    pub fn new(drone: usize, index: usize, pieces: &'a [Piece]) -> Self {
        let keep = Position { drone, index };
        Self { keep, pieces }
    }
}

impl Search<'_> {
    /// Makes the move if it lowers the score and breaks no limit.
    #[inline]
    pub(super) fn try_move<const N: usize>(&mut self, recipes: [Recipe; N]) -> bool {
        self.steps += STEPS_PER_MOVE;
        let old_tours = recipes
            .iter()
            .map(|recipe| &self.trial.tours[recipe.keep.drone]);
        let to_beat = old_tours.map(|tour| self.scoring.of(tour)).sum::<f64>() * (1.0 - LEAST_GAIN);
        recipes
            .iter()
            .map(|recipe| self.estimate(recipe))
            .sum::<f64>()
            < to_beat
            && self.make_move(&recipes, to_beat)
    }

    fn make_move(&mut self, recipes: &[Recipe], to_beat: f64) -> bool {
        let tours: Vec<_> = recipes.iter().map(|recipe| self.build(recipe)).collect();
        self.steps += tours
            .iter()
            .map(|tour| STEPS_PER_TOUR + STEPS_PER_STOP * tour.stops.len() as u64)
            .sum::<u64>();
        let score: f64 = tours.iter().map(|tour| self.scoring.of(tour)).sum();
        let is_permitted = |tour: &Tour| {
            let allowed = |stop: &Stop| self.problem.allows(tour.drone, stop.task);
            self.admits_tour(tour) && tour.tasks().iter().all(allowed)
        };
        if score >= to_beat || !tours.iter().all(is_permitted) {
            return false;
        }
        for piece in recipes.iter().flat_map(|recipe| recipe.pieces) {
            if let [first, .., last] | [first @ last] =
                &self.trial.tours[piece.drone].stops[piece.from..piece.to]
            {
                self.pending.extend([first.task, last.task]);
            }
        }
        for tour in tours {
            let drone = tour.drone;
            self.trial.tours[drone] = tour;
            self.trial.touch(drone);
            self.trial.settle(self.problem, drone);
            self.summed.retain(|&summed| summed != drone);
        }
        true
    }

    /// The score of the new tour: exact, unless tasks limit the speed or drones differ in it.
    #[inline]
    pub(super) fn estimate(&self, recipe: &Recipe) -> f64 {
        let Position { drone, index } = recipe.keep;
        let Sums {
            mut length,
            mut delays,
            ..
        } = self.sums[drone][index];
        let mut place = self.trial.tours[drone].stops[index].exit;
        for piece in recipe.pieces.iter().filter(|piece| piece.from < piece.to) {
            let (stops, sums) = (
                &self.trial.tours[piece.drone].stops,
                &self.sums[piece.drone],
            );
            let (first, last) = (&stops[piece.from], &stops[piece.to - 1]);
            let (before, through) = (&sums[piece.from - 1], &sums[piece.to - 1]);
            if piece.reversed {
                let line = sums[piece.from].length - before.length - first.leg;
                length += self.problem.distance(place, last.exit) + through.backward
                    - sums[piece.from].backward
                    + line;
                place = first.entry;
            } else {
                length += self.problem.distance(place, first.entry) + through.length
                    - before.length
                    - first.leg;
                place = last.exit;
            }
            delays += through.delays - before.delays;
        }
        length += self.problem.finish(drone, place);
        let mut seconds = length / self.problem.drones[drone].speed + delays;
        if let Some(losses) = &self.problem.losses {
            seconds += self.losses_of(recipe, losses);
        }
        if !self.admits(drone, length, seconds) {
            return f64::INFINITY;
        }
        self.scoring.score(length, seconds)
    }

    /// The losses of the new tour. Only the stops at the ends of its pieces have new neighbours.
    #[inline(never)]
    fn losses_of(&self, recipe: &Recipe, losses: &Losses) -> f64 {
        let Position { drone, index } = recipe.keep;
        let loss = |from, stop: &Stop, next: Option<&Stop>| {
            losses.at(self.problem, drone, (from, stop, next))
        };
        let tour = &self.trial.tours[drone];
        let mut total = self.loss_sums[drone][..index]
            .last()
            .map_or(0.0, |sums| sums.forward);
        let (mut from, mut stop) = (tour.place_before(index), tour.stops[index]);
        for piece in recipe.pieces.iter().filter(|piece| piece.from < piece.to) {
            let stops = &self.trial.tours[piece.drone].stops[piece.from..piece.to];
            let last = stops.len() - 1;
            let flown = |rank: usize| match piece.reversed {
                true => stops[last - rank].reversed(),
                false => stops[rank],
            };
            total += loss(from, &stop, Some(&flown(0)));
            (from, stop) = (stop.exit, flown(0));
            if last > 0 {
                let sums = &self.loss_sums[piece.drone];
                let (before, through) = (&sums[piece.from], &sums[piece.to - 2]);
                total += loss(from, &stop, Some(&flown(1)));
                total += match piece.reversed {
                    true => through.backward - before.backward,
                    false => through.forward - before.forward,
                };
                (from, stop) = (flown(last - 1).exit, flown(last));
            }
        }
        total + loss(from, &stop, None)
    }

    pub(super) fn build(&self, recipe: &Recipe) -> Tour {
        let Position { drone, index } = recipe.keep;
        let mut stops = self.trial.tours[drone].stops[1..=index].to_vec();
        for piece in recipe.pieces {
            let old = &self.trial.tours[piece.drone].stops[piece.from..piece.to];
            if piece.reversed {
                stops.extend(old.iter().rev().copied().map(Stop::reversed));
            } else {
                stops.extend(old);
            }
        }
        Tour::new(self.problem, drone, stops)
    }

    /// Brings a tour's running sums up to date, if they are not.
    pub(super) fn sum(&mut self, drone: usize) {
        if self.summed.contains(&drone) {
            return;
        }
        self.summed.push(drone);
        let tour = &self.trial.tours[drone];
        Sums::along(self.problem, tour, &mut self.sums[drone]);
        if let Some(losses) = &self.problem.losses {
            LossSums::along(self.problem, losses, tour, &mut self.loss_sums[drone]);
        }
        self.steps += STEPS_PER_SUM * tour.stops.len() as u64;
    }
}
