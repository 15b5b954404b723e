//! Under real motion: the quick prices against whole tours, and the routes against brute force.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::splice::{Piece, Recipe};
use super::tour::{Scoring, Stop, Tour};
use super::*;
use crate::geometry::{distance, Point};
use crate::motion::Limits;

const SPEED: f64 = 8.0;

/// Solves a site in open air, with points and lines at several heights. Every other drone goes home.
fn on_site<T>(seed: u64, drones: usize, tasks: usize, method: impl FnOnce(&Problem) -> T) -> T {
    let mut random = Random::seed_from_u64(seed);
    let mut draw = |most: f64| random.random::<f64>() * most;
    let mut places: Vec<Point> = (0..drones).map(|_| [draw(80.), draw(80.), 2.]).collect();
    let (mut listed, mut shapes) = (Vec::new(), Vec::new());
    for _ in 0..tasks {
        let count = if draw(1.) < 0.3 { 3 } else { 1 };
        let points: Vec<Point> = (0..count)
            .map(|_| [draw(80.), draw(80.), draw(15.)])
            .collect();
        let entry = places.len();
        places.extend(points.iter().step_by(2));
        listed.push(Task {
            exit: places.len() - 1,
            length: points
                .windows(2)
                .map(|side| distance(side[0], side[1]))
                .sum(),
            ..Task::at(entry)
        });
        let (leeway, rests) = (vec![draw(3.); count], (draw(1.) < 0.2, draw(1.) < 0.2));
        shapes.push(Shape {
            points,
            leeway,
            rests,
        });
    }
    let from = |&a: &Point| places.iter().map(move |&b| distance(a, b));
    let distances: Vec<_> = places.iter().flat_map(from).collect();
    let ends: Vec<_> = (0..drones)
        .map(|drone| (drone % 2 == 0).then_some(drone))
        .collect();
    let homeward = |drone: usize| from(&places[drone]).map(move |way| way * (1 - drone % 2) as f64);
    let finish: Vec<_> = (0..drones).flat_map(homeward).collect();
    let (allowed, overheads) = (vec![true; drones * tasks], vec![1.0; finish.len()]);
    let fleet = vec![
        Drone {
            speed: SPEED,
            endurance: f64::INFINITY
        };
        drones
    ];
    let problem = Problem::new(
        &distances,
        &finish,
        &allowed,
        fleet,
        listed,
        Objective::Makespan,
    );
    let limits = Limits::new(2.5, 4.0, 2.5, 1.5);
    method(&problem.with_motion(Motion {
        limits,
        places,
        shapes,
        ends,
        overheads: &overheads,
    }))
}

/// Two drones' tours of six tasks each, in any order.
fn shuffled(problem: &Problem, random: &mut Random) -> Solution {
    let mut tasks: Vec<_> = (0..12).collect();
    tasks.shuffle(random);
    Solution::of(problem, &[tasks[..6].to_vec(), tasks[6..].to_vec()])
}

/// Puts each task from `next` on in every position in both directions.
fn least_makespan(problem: &Problem, routes: &mut [Vec<Stop>], next: usize) -> f64 {
    if next == problem.tasks.len() {
        let tours =
            (routes.iter().zip(0..)).map(|(stops, drone)| Tour::new(problem, drone, stops.clone()));
        return tours.map(|tour| tour.seconds).fold(0.0, f64::max);
    }
    let mut least = f64::INFINITY;
    for drone in 0..routes.len() {
        for index in 0..=routes[drone].len() {
            for way in Stop::ways(problem, next) {
                routes[drone].insert(index, way);
                least = least.min(least_makespan(problem, routes, next + 1));
                routes[drone].remove(index);
            }
        }
    }
    least
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

    #[test]
    fn small_problems_come_near_brute_force(seed: u64, drones in 1..=2usize, tasks in 0..=6usize) {
        on_site(seed, drones, tasks, |problem| {
            let best = least_makespan(problem, &mut vec![Vec::new(); drones], 0);
            let routes = optimise(problem, &[], &Budget { steps: 1_000_000, expired: &|| false }, 0);
            let found = routes.iter().map(|route| route.seconds).fold(0.0, f64::max);
            assert!(best - 1e-9 <= found && found <= 1.02 * best, "{found} {best}");
        });
    }

    #[test]
    fn a_move_is_priced_as_its_whole_tour_is(seed: u64, keep in 0..=2usize, own in 3..=7usize, other in 1..=7usize, flips: [bool; 2]) {
        on_site(seed, 2, 12, |problem| {
            let solution = shuffled(problem, &mut Random::seed_from_u64(seed));
            let mut search = Search::new(problem, solution, 0);
            search.scoring = Scoring { target: 0.0, lateness: 100.0 };
            (0..2).for_each(|drone| search.sum(drone));
            let pieces = [(Piece::of(1, 1, other), flips[0]), (Piece::of(0, own, 7), flips[1])];
            let pieces = pieces.map(|(piece, flip)| if flip { piece.reversed() } else { piece });
            let recipe = Recipe::new(0, keep, &pieces);
            let (estimate, whole) = (search.estimate(&recipe), search.scoring.of(&search.build(&recipe)));
            assert!((estimate - whole).abs() < 1e-6, "{estimate} {whole}");
        });
    }

    #[test]
    fn an_insertion_is_priced_as_its_whole_tour_is(seed: u64) {
        on_site(seed, 2, 13, |problem| {
            let solution = shuffled(problem, &mut Random::seed_from_u64(seed));
            let mut search = Search::new(problem, solution, 0);
            search.scoring = Scoring { target: 0.0, lateness: 100.0 };
            search.insert(12, true);
            let tour = &search.trial.tours[search.trial.positions[12].unwrap().drone];
            let whole = Tour::new(problem, tour.drone, tour.tasks().to_vec());
            assert!((tour.seconds - whole.seconds).abs() < 1e-9);
        });
    }

    #[test]
    fn the_least_losses_of_its_legs_are_no_more_than_a_tours(seed: u64) {
        on_site(seed, 2, 12, |problem| {
            let ways = Stop::all(problem);
            let node = |stop: &Stop| 1 + ways.iter().position(|way| way.entry == stop.entry).unwrap();
            for tour in shuffled(problem, &mut Random::seed_from_u64(seed)).tours {
                let nodes = [vec![0], tour.tasks().iter().map(node).collect(), vec![0]].concat();
                let table = least_losses(problem, tour.drone);
                let least: f64 = nodes.windows(2).map(|leg| table[leg[0]][leg[1]]).sum();
                let losses = tour.seconds - tour.length / SPEED;
                assert!(0.2 * losses < least && least <= losses + 1e-9, "{least} {losses}");
            }
        });
    }
}
