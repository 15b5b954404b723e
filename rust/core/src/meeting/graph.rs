//! One drone's state-task graph: what it can do from a place, at a time, with some tasks done.

use rustc_hash::FxHashMap;

use super::booking::Stay;
use super::constraint::{Constraint, TimedPoint};
use super::places::Places;
use super::problem::{Drone, Problem};
use crate::geometry::distance;
use crate::world::smooth::length;

/// Later than any meeting, in seconds.
const FOREVER: f64 = 1e12;
/// What a metre of flight beyond the endurance costs, in metres.
const OVERRUN_COST: f64 = 10.0;

/// An edge of the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    /// Do a task at full speed, its line forwards or backwards.
    Task { task: usize, backwards: bool },
    /// Get to a place just at this time.
    Reach { place: usize, time: f64 },
    /// Fly to the end, and stay.
    Finish,
}

impl Move {
    fn forwards(task: usize) -> Self {
        Self::Task {
            task,
            backwards: false,
        }
    }
}

/// A vertex of the graph, with the metres flown to it.
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub place: usize,
    pub time: f64,
    /// A bit for each task done; or their count, if the order is fixed.
    pub done: u32,
    pub flown: f64,
}

/// One drone's moves, and where they take it.
#[derive(Clone)]
pub struct Flight {
    /// Each with the time at which it ends.
    pub moves: Vec<(Move, f64)>,
    /// Its start, the top of its take-off, and the ends of the legs after that.
    pub points: Vec<TimedPoint>,
    pub cost: f64,
}

pub struct StateTaskGraph<'a> {
    drone: &'a Drone,
    haste: f64,
    places: &'a Places,
    /// Whether the tasks are done in the order given.
    ordered: bool,
    /// The places at the two ends of each task.
    ends: Vec<[usize; 2]>,
    end: Option<usize>,
    /// The spans of its meetings, and all their checkpoints in order.
    spans: Vec<(f64, f64)>,
    checkpoints: Vec<f64>,
    /// The answers of `tour` so far.
    tours: FxHashMap<(usize, u32), f64>,
}

impl<'a> StateTaskGraph<'a> {
    pub fn new(
        index: usize,
        problem: &'a Problem,
        places: &'a Places,
        constraints: &[Constraint],
    ) -> Self {
        let drone = &problem.drones[index];
        let own = constraints
            .iter()
            .filter(|each| each.side_of(index).is_some() && each.meeting.within.is_finite());
        let mut checkpoints: Vec<f64> = own.clone().flat_map(Constraint::checkpoints).collect();
        checkpoints.sort_by(f64::total_cmp);
        Self {
            drone,
            haste: problem.haste,
            places,
            ordered: drone.ordered || drone.has_too_many_tasks(),
            ends: drone
                .tasks
                .iter()
                .map(|task| task.ends().map(|point| places.index_of(point)))
                .collect(),
            end: drone.end.map(|point| places.index_of(point)),
            spans: own
                .map(|constraint| (constraint.meeting.from, constraint.meeting.until))
                .collect(),
            checkpoints,
            tours: FxHashMap::default(),
        }
    }

    /// The top of its take-off.
    pub fn launch(&self) -> State {
        let place = self.places.index_of(self.drone.launch);
        State {
            place,
            time: self.drone.airborne,
            done: 0,
            flown: 0.0,
        }
    }

    /// How many checkpoints lie behind a state.
    pub fn layer(&self, state: &State) -> usize {
        self.checkpoints.partition_point(|&time| time <= state.time)
    }

    /// The moves from a state.
    pub fn moves(&self, state: &State) -> Vec<Move> {
        let mut moves = self.tasks_left(state.done);
        if moves.is_empty() {
            moves.push(Move::Finish);
        }
        if let Some(&time) = self.checkpoints.get(self.layer(state)) {
            let reachable = self
                .places
                .within(self.drone, state.place, time - state.time);
            moves.extend(reachable.map(|place| Move::Reach { place, time }));
        }
        moves
    }

    /// The flight that keeps the booked stays, and then does the tasks in the order given.
    pub fn flight_through(&mut self, stays: &[Stay]) -> Flight {
        let mut now = stays[0].until;
        let mut moves = Vec::new();
        for &Stay { place, from, until } in stays {
            for time in [from, until] {
                if time > now {
                    moves.push(Move::Reach { place, time });
                    now = time;
                }
            }
        }
        moves.extend((0..self.ends.len()).map(Move::forwards));
        moves.push(Move::Finish);
        self.flight(&moves)
    }

    /// The flight that these moves make, the last of which is to finish.
    pub fn flight(&mut self, steps: &[Move]) -> Flight {
        let (mut state, mut leg, mut moves) = (self.launch(), Vec::new(), Vec::new());
        let mut points = vec![(0.0, self.drone.start), (state.time, self.drone.launch)];
        for &step in steps {
            state = self.apply(&state, step, &mut leg);
            moves.push((step, state.time));
            points.extend(&leg[1..]);
        }
        let cost = self.least_cost(&state);
        Flight {
            moves,
            points,
            cost,
        }
    }

    /// The least that a flight through this state can cost, in metres.
    pub fn least_cost(&mut self, state: &State) -> f64 {
        let left = self.tour(state.place, state.done);
        // Time is counted in the metres that the drone could fly in it.
        let time = state.time * self.drone.speed + left;
        let overrun = (time - self.drone.endurance * self.drone.speed).max(0.0);
        state.flown + left + self.haste * time + OVERRUN_COST * overrun
    }

    /// Whether the way of a move has bends during one of its meetings. Its points leave those out.
    pub fn bends_in_a_span(&self, state: &State, step: Move) -> bool {
        let (to, arrival) = self.approach(state, step);
        let in_force = |&(from, until): &(f64, f64)| state.time < until && from < arrival;
        !self.places.in_sight(state.place, to) && self.spans.iter().any(in_force)
    }

    /// The state after a move. `points` is set to where the drone is before it, at its turns, and after.
    pub fn apply(&self, state: &State, step: Move, points: &mut Vec<TimedPoint>) -> State {
        let (place, time) = self.approach(state, step);
        let mut next = State {
            place,
            time,
            done: state.done,
            flown: state.flown + self.places.length(state.place, place),
        };
        let at = self.places.points[place];
        points.clear();
        points.extend([(state.time, self.places.points[state.place]), (time, at)]);
        let mut fly_on = |point, hold: f64| {
            let metres = distance(points[points.len() - 1].1, point);
            next.flown += metres;
            next.time += metres / self.speed(step) + hold;
            points.push((next.time, point));
        };
        match step {
            Move::Task { task, backwards } => {
                let (work, exit) = (
                    &self.drone.tasks[task],
                    self.ends[task][usize::from(!backwards)],
                );
                for point in work.flown(backwards).skip(1) {
                    fly_on(point, 0.0);
                }
                fly_on(self.places.points[exit], work.hold);
                (next.place, next.done) = (exit, self.with(state.done, task));
            }
            Move::Finish => {
                let rest = self.drone.rest_below(at);
                fly_on(rest, 0.0);
                points.push((FOREVER, rest));
            }
            Move::Reach { .. } => {}
        }
        next
    }

    /// The place that a move first takes the drone to, and when it gets there.
    fn approach(&self, state: &State, step: Move) -> (usize, f64) {
        let place = match step {
            Move::Reach { place, time } => return (place, time),
            Move::Task { task, backwards } => self.ends[task][usize::from(backwards)],
            Move::Finish => self.end.unwrap_or(state.place),
        };
        let seconds = self
            .places
            .seconds(self.drone, state.place, place, self.speed(step));
        (place, state.time + seconds)
    }

    fn speed(&self, step: Move) -> f64 {
        match step {
            Move::Task { task, .. } => self.drone.tasks[task].speed.min(self.drone.speed),
            _ => self.drone.speed,
        }
    }

    /// The shortest way from a place through the tasks left to the end: the paper's heuristic.
    fn tour(&mut self, place: usize, done: u32) -> f64 {
        if let Some(&known) = self.tours.get(&(place, done)) {
            return known;
        }
        let moves = self.tasks_left(done);
        let home = self.end.map_or(0.0, |end| self.places.length(place, end));
        let mut least = if moves.is_empty() {
            home
        } else {
            f64::INFINITY
        };
        for step in moves {
            let Move::Task { task, backwards } = step else {
                continue;
            };
            let [entry, exit] =
                [backwards, !backwards].map(|end| self.ends[task][usize::from(end)]);
            let onward =
                length(&self.drone.tasks[task].points) + self.tour(exit, self.with(done, task));
            least = least.min(self.places.length(place, entry) + onward);
        }
        self.tours.insert((place, done), least);
        least
    }

    fn tasks_left(&self, done: u32) -> Vec<Move> {
        if self.ordered {
            return (done as usize..self.ends.len())
                .take(1)
                .map(Move::forwards)
                .collect();
        }
        let left = (0..self.ends.len()).filter(|task| done & (1 << task) == 0);
        let lines = left
            .clone()
            .filter(|&task| self.drone.tasks[task].points.len() > 1);
        left.map(Move::forwards)
            .chain(lines.map(|task| Move::Task {
                task,
                backwards: true,
            }))
            .collect()
    }

    fn with(&self, done: u32, task: usize) -> u32 {
        if self.ordered {
            done + 1
        } else {
            done | 1 << task
        }
    }
}
