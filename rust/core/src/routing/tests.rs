//! The exact method, the search and the bound, against brute force.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

/// A random problem with every feature, as plain tables.
struct Case {
    distances: Vec<Vec<f64>>,
    finish: Vec<Vec<f64>>,
    allowed: Vec<Vec<bool>>,
    drones: Vec<Drone>,
    tasks: Vec<Task>,
    objective: Objective,
}

impl Case {
    /// Straight distances on a plane, and no limit on endurance.
    fn open_air(seed: u64, tasks: usize) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let count = random.random_range(1..=3);
        let mut draw = |most: f64| random.random::<f64>() * most;
        let places: Vec<_> = (0..count + 2 * tasks)
            .map(|_| (draw(50.), draw(50.)))
            .collect();
        let from = |a: (f64, f64)| {
            places
                .iter()
                .map(|b| (a.0 - b.0).hypot(a.1 - b.1))
                .collect::<Vec<_>>()
        };
        let distances: Vec<_> = places.iter().map(|&place| from(place)).collect();
        let finish = (0..count).map(|drone| match draw(3.) as u8 {
            0 => vec![0.0; places.len()],
            1 => distances[drone].clone(),
            _ => from((draw(50.), draw(50.))),
        });
        let finish = finish.collect();
        let task_list = (0..tasks).map(|index| {
            let entry = count + 2 * index;
            let exit = entry + usize::from(draw(1.) < 0.3);
            let (length, hold) = (distances[entry][exit], (draw(8.) - 4.).max(0.));
            Task {
                exit,
                length,
                hold,
                ..Task::at(entry)
            }
        });
        let task_list = task_list.collect();
        let pins: Vec<_> = (0..tasks).map(|_| draw(12.) as usize).collect();
        let allows = |drone| {
            pins.iter()
                .map(|&pin| pin >= count || pin == drone)
                .collect()
        };
        let endurance = f64::INFINITY;
        Self {
            distances,
            finish,
            allowed: (0..count).map(allows).collect(),
            drones: (0..count)
                .map(|_| Drone {
                    speed: 1. + draw(3.),
                    endurance,
                })
                .collect(),
            tasks: task_list,
            objective: [Objective::Distance, Objective::Makespan][draw(2.) as usize],
        }
    }

    /// Makes the distances asymmetric and some of them infinite, and limits endurance.
    fn with_limits(mut self, seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        for distance in self.distances.iter_mut().flatten() {
            *distance += if random.random_bool(0.1) {
                f64::INFINITY
            } else {
                random.random_range(0.0..9.0)
            };
        }
        for drone in &mut self.drones {
            drone.endurance = random.random_range(75.0..150.0) / drone.speed;
        }
        self
    }

    /// Makes this share of the distances infinite.
    fn with_legs_cut(mut self, seed: u64, share: f64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let distances = self.distances.iter_mut().flatten();
        for distance in distances.filter(|_| random.random_bool(share)) {
            *distance = f64::INFINITY;
        }
        self
    }

    fn with_speed_limits(mut self) -> Self {
        self.tasks
            .iter_mut()
            .step_by(2)
            .for_each(|task| task.speed = 1.5);
        self
    }

    fn solve<T>(&self, method: impl Fn(&Problem) -> T) -> T {
        let (distances, finish, allowed) = (
            self.distances.concat(),
            self.finish.concat(),
            self.allowed.concat(),
        );
        let (drones, tasks) = (self.drones.clone(), self.tasks.clone());
        method(&Problem::new(
            &distances,
            &finish,
            &allowed,
            drones,
            tasks,
            self.objective,
        ))
    }

    /// Tasks left out and the objective's value; None if the routes cannot be flown.
    fn judge(&self, routes: &[Vec<(usize, bool)>]) -> Option<(usize, f64)> {
        let (mut distance, mut makespan) = (0.0, 0.0f64);
        for (index, (drone, visits)) in self.drones.iter().zip(routes).enumerate() {
            let (mut place, mut seconds) = (index, 0.0);
            for &(number, reversed) in visits {
                let task = self.tasks[number];
                let (entry, exit) = if reversed {
                    (task.exit, task.entry)
                } else {
                    (task.entry, task.exit)
                };
                let length = self.distances[place][entry] + task.length;
                self.allowed[index][number].then_some(())?;
                distance += length;
                seconds += length / drone.speed.min(task.speed) + task.hold;
                place = exit;
            }
            distance += self.finish[index][place];
            seconds += self.finish[index][place] / drone.speed;
            (seconds.is_finite() && seconds <= drone.endurance + 1e-9).then_some(())?;
            makespan = makespan.max(seconds);
        }
        let left_out = self.tasks.len() - routes.concat().len();
        Some((
            left_out,
            if self.objective == Objective::Distance {
                distance
            } else {
                makespan
            },
        ))
    }

    fn judge_routes(&self, routes: Vec<Route>) -> (usize, f64) {
        let visits: Vec<_> = routes.into_iter().map(|route| route.visits).collect();
        let mut tasks: Vec<_> = visits.concat().iter().map(|visit| visit.0).collect();
        tasks.sort_unstable();
        assert!(
            tasks.windows(2).all(|pair| pair[0] != pair[1]),
            "a task is done twice"
        );
        self.judge(&visits).expect("the routes can be flown")
    }

    /// Leaves each task from `next` on out, or puts it in every position in both directions.
    fn brute_force(&self, routes: &mut Vec<Vec<(usize, bool)>>, next: usize) -> (usize, f64) {
        if next == self.tasks.len() {
            return self.judge(routes).unwrap_or((usize::MAX, 0.0));
        }
        let mut best = self.brute_force(routes, next + 1);
        let directions = 1 + usize::from(self.tasks[next].entry != self.tasks[next].exit);
        for drone in 0..routes.len() {
            for choice in 0..directions * (routes[drone].len() + 1) {
                routes[drone].insert(choice / directions, (next, choice % directions == 1));
                let found = self.brute_force(routes, next + 1);
                best = if found < best { found } else { best };
                routes[drone].remove(choice / directions);
            }
        }
        best
    }
}

fn steps(steps: u64) -> Budget<'static> {
    Budget {
        steps,
        expired: &|| false,
    }
}

fn search(problem: &Problem) -> Vec<Route> {
    let tours = Search::new(problem, Solution::of(problem, &[]), 0).run(&steps(500_000));
    let routes = tours.into_iter().map(|tour| tour.into_route(problem));
    routes.collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

    #[test]
    fn small_problems_match_brute_force(seed: u64, tasks in 0..=5usize, limited: bool) {
        let case = Case::open_air(seed, tasks);
        let case = if limited { case.with_limits(seed) } else { case.with_speed_limits() };
        let best = case.brute_force(&mut vec![Vec::new(); case.drones.len()], 0);
        let found = case.judge_routes(case.solve(|problem| optimise(problem, &[], &steps(1), 0)));
        prop_assert!(found.0 == best.0 && (found.1 - best.1).abs() < 1e-9, "{found:?} {best:?}");
    }

    #[test]
    fn the_search_comes_near_the_optimum(seed: u64) {
        let case = Case::open_air(seed, 9);
        let best = case.judge_routes(case.solve(|problem| optimise(problem, &[], &steps(u64::MAX), 0)));
        let found = case.judge_routes(case.solve(search));
        prop_assert!(found.0 == 0 && found.1 <= best.1 * 1.03, "{found:?} {best:?}");
    }

    #[test]
    fn the_search_keeps_every_limit(seed: u64, budget in prop_oneof![Just(0), Just(50_000u64)]) {
        let case = Case::open_air(seed, 20).with_limits(seed).with_speed_limits();
        let overloaded = [(0..15).collect()];
        case.judge_routes(case.solve(|problem| optimise(problem, &overloaded, &steps(budget), seed)));
    }

    #[test]
    fn the_search_does_nearly_all_that_a_sparse_table_allows(seed: u64) {
        let case = Case::open_air(seed, 9).with_legs_cut(seed, 0.7);
        let best = case.judge_routes(case.solve(|problem| optimise(problem, &[], &steps(u64::MAX), 0)));
        let found = case.judge_routes(case.solve(search));
        prop_assert!(found.0 <= best.0 + 2, "{found:?} {best:?}");
    }

    #[test]
    fn the_bound_never_exceeds_the_optimum(seed: u64, tasks in 8..=10usize, slowed: bool) {
        let case = Case::open_air(seed, tasks);
        let case = if slowed { case.with_speed_limits() } else { case };
        let (_, best) = case.judge_routes(case.solve(|problem| optimise(problem, &[], &steps(u64::MAX), 0)));
        let bound = case.solve(|problem| lower_bound(problem, 1.1 * best, 8_000));
        prop_assert!(bound <= best + 1e-9 && bound >= 0.2 * best, "{bound} {best}");
    }

    #[test]
    fn with_no_steps_a_sound_start_is_kept(seed: u64) {
        let case = Case::open_air(seed, 20);
        let routes = case.solve(search);
        let lists = |routes: &[Route]| -> Vec<Vec<_>> {
            routes.iter().map(|route| route.visits.iter().map(|visit| visit.0).collect()).collect()
        };
        let again = case.solve(|problem| optimise(problem, &lists(&routes), &steps(0), 0));
        prop_assert_eq!(lists(&again), lists(&routes));
    }
}
