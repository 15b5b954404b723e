//! The optimum of a small problem, by dynamic programming over sets of tasks.
//!
//! Held and Karp's recursion gives each drone's best route through every set; a second one splits
//! the tasks among the drones. A set is a bit mask.
//!
//! Under real motion it may miss the optimum, by less than the losses are known. Of the routes through a
//! set that end alike it keeps one, though another might turn better into what follows.

use super::problem::{Objective, Problem};
use super::tour::{Stop, Tour};

/// So few tasks are always solved exactly: that takes some tens of microseconds a drone.
const ALWAYS: usize = 7;
/// Beyond this the tables outgrow the cache.
const AT_MOST: usize = 14;

/// Whether `solve` would take no more than these steps, or too few to matter.
pub fn is_affordable(problem: &Problem, steps: u64) -> bool {
    let tasks = problem.tasks.len();
    tasks <= ALWAYS || (tasks <= AT_MOST && steps_to_solve(problem) <= steps)
}

fn steps_to_solve(problem: &Problem) -> u64 {
    let tasks = problem.tasks.len() as u32;
    let (drones, ways) = (problem.drones.len() as u64, Stop::all(problem).len() as u64);
    let routing = drones * 2u64.pow(tasks) * ways * ways / 2;
    let splitting = (drones - 1) * 3u64.pow(tasks);
    routing + splitting
}

/// The tours that do the most tasks, then have the least makespan if that counts, then the least length.
///
/// Each drone flies its set in the order that is best for the objective. So where tasks limit the
/// speed, a longer order that alone would fit a drone's endurance is missed.
pub fn solve(problem: &Problem) -> Vec<Tour> {
    let ways = Stop::all(problem);
    let tables: Vec<_> = (0..problem.drones.len())
        .map(|drone| Table::fill(problem, drone, &ways).routes())
        .collect();
    let mut limit = f64::INFINITY;
    if problem.objective == Objective::Makespan {
        limit = split(&tables, |cost| cost.seconds, f64::max).0;
    }
    let length = |cost: &Cost| {
        if cost.seconds <= limit {
            cost.length
        } else {
            f64::INFINITY
        }
    };
    let (_, sets) = split(&tables, length, |a, b| a + b);
    let tours = sets.into_iter().enumerate().map(|(drone, set)| {
        let own: Vec<_> = ways
            .iter()
            .copied()
            .filter(|way| set >> way.task & 1 == 1)
            .collect();
        Tour::new(problem, drone, Table::fill(problem, drone, &own).order())
    });
    tours.collect()
}

#[derive(Clone, Copy)]
struct Cost {
    length: f64,
    seconds: f64,
}

impl Cost {
    const NEVER: Self = Self {
        length: f64::INFINITY,
        seconds: f64::INFINITY,
    };

    fn plus(self, other: Self) -> Self {
        Self {
            length: self.length + other.length,
            seconds: self.seconds + other.seconds,
        }
    }

    fn value(self, objective: Objective) -> f64 {
        match objective {
            Objective::Distance => self.length,
            Objective::Makespan => self.seconds,
        }
    }
}

/// For one drone, the best way through each set of some tasks that ends with each of them.
struct Table<'a> {
    problem: &'a Problem<'a>,
    drone: usize,
    ways: &'a [Stop],
    /// The bit of each way's task.
    bits: Vec<usize>,
    sets: usize,
    /// By set, and then by the way flown last.
    entries: Vec<Entry>,
}

/// The best start of a route through some set that ends with some way.
#[derive(Clone, Copy)]
struct Entry {
    cost: Cost,
    /// The way flown before that one; for the first, the number of ways.
    before: usize,
}

impl Entry {
    const NEVER: Self = Self {
        cost: Cost::NEVER,
        before: 0,
    };
}

impl<'a> Table<'a> {
    /// `ways` are sorted by task.
    fn fill(problem: &'a Problem<'a>, drone: usize, ways: &'a [Stop]) -> Self {
        let tasks = ways.chunk_by(|a, b| a.task == b.task);
        let bits: Vec<_> = (tasks.enumerate())
            .flat_map(|(bit, same)| vec![1 << bit; same.len()])
            .collect();
        let (sets, width) = (bits.last().map_or(1, |bit| 2 * bit), ways.len());
        let (speed, objective) = (problem.drones[drone].speed, problem.objective);
        let step = |from: usize, way: &Stop| {
            let (task, leg) = (&problem.tasks[way.task], problem.distance(from, way.entry));
            let length = leg + task.length;
            let seconds = length / speed + task.delay(leg, speed);
            Cost { length, seconds }
        };
        let steps_into = |to| ways.iter().map(move |from| step(from.exit, to));
        let steps: Vec<_> = ways.iter().flat_map(steps_into).collect();
        let mut table = Self {
            problem,
            drone,
            ways,
            bits,
            sets,
            entries: vec![Entry::NEVER; sets * width],
        };
        let mut members = Vec::new();
        for set in 1..sets {
            members.clear();
            members.extend((0..width).filter(|&way| set & table.bits[way] != 0));
            let allowed = |way: &&usize| problem.allows(drone, ways[**way].task);
            for &last in members.iter().filter(allowed) {
                let (rest, mut best) = (set ^ table.bits[last], Entry::NEVER);
                if rest == 0 {
                    let loss = table.loss(width, width, Some(&ways[last]));
                    let cost = step(drone, &ways[last]).plus(loss);
                    best = Entry {
                        cost,
                        before: width,
                    };
                }
                for &before in &members {
                    let so_far = table.entry(rest, before);
                    let cost = so_far.cost.plus(steps[last * width + before]);
                    // A loss only adds, so it need not be asked for where the rest is no better.
                    if cost.value(objective) < best.cost.value(objective) {
                        let cost = cost.plus(table.loss(so_far.before, before, Some(&ways[last])));
                        if cost.value(objective) < best.cost.value(objective) {
                            best = Entry { cost, before };
                        }
                    }
                }
                table.entries[set * width + last] = best;
            }
        }
        table
    }

    /// The loss at way `at`, between way `before` and `next`. The number of ways stands for the start.
    #[inline]
    fn loss(&self, before: usize, at: usize, next: Option<&Stop>) -> Cost {
        let stop = |way: usize| {
            self.ways
                .get(way)
                .copied()
                .unwrap_or(Stop::start(self.drone))
        };
        let seconds = self.problem.losses.as_ref().map_or(0.0, |losses| {
            losses.at(
                self.problem,
                self.drone,
                (stop(before).exit, &stop(at), next),
            )
        });
        Cost {
            length: 0.0,
            seconds,
        }
    }

    fn entry(&self, set: usize, last: usize) -> Entry {
        self.entries[set * self.ways.len() + last]
    }

    /// From the end of way `last`, which followed way `before`.
    fn finish_from(&self, before: usize, last: usize) -> Cost {
        let place = self.ways.get(last).map_or(self.drone, |way| way.exit);
        let length = self.problem.finish(self.drone, place);
        let seconds = length / self.problem.drones[self.drone].speed;
        Cost { length, seconds }.plus(self.loss(before, last, None))
    }

    /// The best whole route through a set that is not empty, and its last way.
    fn best(&self, set: usize) -> (Cost, usize) {
        let objective = self.problem.objective;
        let mut best = (Cost::NEVER, 0);
        for last in (0..self.ways.len()).filter(|&way| set & self.bits[way] != 0) {
            let entry = self.entry(set, last);
            let cost = entry.cost.plus(self.finish_from(entry.before, last));
            let flyable = self.problem.can_fly(self.drone, cost.length, cost.seconds);
            if flyable && cost.value(objective) < best.0.value(objective) {
                best = (cost, last);
            }
        }
        best
    }

    /// The cost of the best route through each set.
    fn routes(&self) -> Vec<Cost> {
        let busy = (1..self.sets).map(|set| self.best(set).0);
        let start = self.ways.len();
        std::iter::once(self.finish_from(start, start))
            .chain(busy)
            .collect()
    }

    /// The best route through all the tasks.
    fn order(&self) -> Vec<Stop> {
        let mut set = self.sets - 1;
        let mut last = self.best(set).1;
        let mut stops = Vec::new();
        while set != 0 {
            stops.push(self.ways[last]);
            (set, last) = (set ^ self.bits[last], self.entry(set, last).before);
        }
        stops.reverse();
        stops
    }
}

/// Gives each drone a set, so that the most tasks are done and then the combined value is least.
fn split(
    tables: &[Vec<Cost>],
    value: impl Fn(&Cost) -> f64,
    combine: impl Fn(f64, f64) -> f64,
) -> (f64, Vec<usize>) {
    let sets = tables[0].len();
    // For the drones so far and each set: the least value, and the last drone's share.
    let mut layers = vec![tables[0]
        .iter()
        .map(&value)
        .zip(0..)
        .collect::<Vec<(f64, usize)>>()];
    for table in &tables[1..] {
        let before = &layers[layers.len() - 1];
        let mut layer = vec![(f64::INFINITY, 0); sets];
        for (own, cost) in table
            .iter()
            .map(&value)
            .enumerate()
            .filter(|(_, cost)| cost.is_finite())
        {
            let free = (sets - 1) ^ own;
            let subsets =
                std::iter::successors(Some(free), |&rest| Some(rest.checked_sub(1)? & free));
            for rest in subsets {
                let total = combine(before[rest].0, cost);
                if total < layer[own | rest].0 {
                    layer[own | rest] = (total, own);
                }
            }
        }
        layers.push(layer);
    }
    let totals = &layers[layers.len() - 1];
    let possible = (0..sets).filter(|&set| totals[set].0.is_finite());
    let better = |&a: &usize, &b: &usize| {
        (b.count_ones().cmp(&a.count_ones())).then(totals[a].0.total_cmp(&totals[b].0))
    };
    let mut set = possible.min_by(better).unwrap_or(0);
    let total = totals[set].0;
    let mut shares = vec![0; tables.len()];
    for (share, layer) in shares.iter_mut().zip(&layers).rev() {
        *share = layer[set].1;
        set ^= *share;
    }
    (total, shares)
}
