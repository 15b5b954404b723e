//! DPCT (Bhattacharya, Likhachev and Kumar): the drones plan in turn, under growing penalties.

use super::booking::Stay;
use super::constraint::{constraints, Constraint, Penalty, TimedPoint};
use super::graph::{Flight, StateTaskGraph};
use super::places::Places;
use super::problem::{Meeting, Problem};
use super::search::{cheapest_moves, Budget};

/// What a metre of violation costs in the first round, in metres flown.
const FIRST_WEIGHT: f64 = 0.3;
/// Each round multiplies that by this.
const WEIGHT_GROWTH: f64 = 1.6;
/// The rounds of one superiteration.
const ROUNDS: usize = 14;
/// How often the weights start afresh, with more on the blacklist.
const SUPERITERATIONS: usize = 4;

pub struct Solver<'a> {
    graphs: Vec<StateTaskGraph<'a>>,
    constraints: Vec<Constraint>,
    pub budget: Budget,
}

impl<'a> Solver<'a> {
    /// For those of the problem's `meetings` that can be kept.
    pub fn new(problem: &'a Problem, places: &'a Places, meetings: &[Meeting], moves: u64) -> Self {
        let constraints = constraints(problem, meetings, places.spacing);
        let graph = |drone| StateTaskGraph::new(drone, problem, places, &constraints);
        Self {
            graphs: (0..problem.drones.len()).map(graph).collect(),
            constraints,
            budget: Budget {
                moves,
                cut_short: false,
            },
        }
    }

    /// The best of the flights through each drone's booked `stays`, and of what the penalties find.
    pub fn solve(&mut self, stays: &[Vec<Stay>]) -> Vec<Flight> {
        let booked = self.graphs.iter_mut().zip(stays);
        let booked: Vec<Flight> = booked
            .map(|(graph, stays)| graph.flight_through(stays))
            .collect();
        let safe = self.polish(booked.clone());
        let found = self.converge(booked).map(|flights| self.polish(flights));
        let is_better = |found: &Vec<Flight>| !self.are_kept(&safe) || total(found) < total(&safe);
        found.filter(is_better).unwrap_or(safe)
    }

    fn are_kept(&self, flights: &[Flight]) -> bool {
        self.constraints
            .iter()
            .all(|each| each.is_kept(pair(each, flights)))
    }

    /// The paper's algorithm, from any flights. None if no superiteration ends with the constraints kept.
    fn converge(&mut self, mut unconstrained: Vec<Flight>) -> Option<Vec<Flight>> {
        self.round(&mut unconstrained, 0.0, 0);
        for superiteration in 0..SUPERITERATIONS {
            let (mut flights, mut weight) = (unconstrained.clone(), FIRST_WEIGHT);
            for _ in 0..ROUNDS {
                self.round(&mut flights, weight, superiteration);
                if self.are_kept(&flights) {
                    return Some(flights);
                }
                weight *= WEIGHT_GROWTH;
            }
            for constraint in &mut self.constraints {
                let pair = pair(constraint, &flights);
                if !constraint.is_kept(pair) {
                    constraint.ban_worst_instant(pair);
                }
            }
        }
        None
    }

    /// Shortens flights that keep the constraints, one at a time, and keeps them so.
    fn polish(&mut self, mut flights: Vec<Flight>) -> Vec<Flight> {
        for constraint in &mut self.constraints {
            constraint.blacklist.clear();
        }
        while self.round(&mut flights, f64::INFINITY, 0) {}
        flights
    }

    /// Each drone in turn, from `first`, takes its cheapest flight given the others'. True if any changed.
    fn round(&mut self, flights: &mut [Flight], weight: f64, first: usize) -> bool {
        let (count, mut changed) = (flights.len(), false);
        for drone in (0..count).map(|turn| (turn + first) % count) {
            let penalty = Penalty::new(
                drone,
                &self.constraints,
                |other| &flights[other].points,
                weight,
            );
            let to_beat = flights[drone].cost + penalty.along(&flights[drone].points[1..]);
            let graph = &mut self.graphs[drone];
            if let Some(moves) = cheapest_moves(graph, &penalty, to_beat, &mut self.budget) {
                (flights[drone], changed) = (graph.flight(&moves), true);
            }
        }
        changed
    }
}

fn total(flights: &[Flight]) -> f64 {
    flights.iter().map(|flight| flight.cost).sum()
}

/// The flights of a constraint's two drones.
fn pair<'a>(constraint: &Constraint, flights: &'a [Flight]) -> [&'a [TimedPoint]; 2] {
    constraint
        .meeting
        .drones
        .map(|drone| &flights[drone].points[..])
}
