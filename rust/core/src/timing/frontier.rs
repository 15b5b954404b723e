//! The states that a search has reached, and the order in which it goes on from them.

use rustc_hash::FxHashMap;

use super::motion::{Motion, FOREVER};
use super::nominal::NominalPath;
use super::track::Knot;
use super::waypoint::Kind;
use crate::geometry::Point;
use crate::queue::Queue;

/// States that agree to this many metres and seconds are one.
const GRAIN: f64 = 1e-3;

/// A place, with one of the spans of time in which a drone can wait there.
#[derive(Clone, Copy)]
pub struct State {
    /// Where the drone is, and when it may go on.
    pub knot: Knot,
    /// Until when it may wait there.
    pub deadline: f64,
    /// The state that it came from, and how.
    pub parent: Option<(usize, Motion)>,
    /// Side-steps taken since the last waypoint.
    pub side_steps: u8,
    /// It has flown the whole nominal path, and can stay.
    pub done: bool,
}

/// What a search does next.
#[derive(Clone, Copy)]
pub enum OpenEntry {
    /// Go on from this state.
    Expand(usize),
    /// Find out whether and when a drone can fly from a state to a place that is not a waypoint.
    Detour {
        from: usize,
        to: Point,
        side_steps: u8,
    },
}

/// How a search trades the quickest flight against its own time.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// How much more the flight that is left weighs than the time spent.
    pub greed: f64,
    /// The detours tried on the way to a stop once some way there is known. Without a limit,
    /// a wait that cannot be avoided would have every shorter detour tried first.
    pub most_detours: usize,
    /// The detours beyond that are not dropped, but put off until all else has failed.
    pub exhaustive: bool,
}

pub struct Frontier<'a> {
    nominal: &'a NominalPath,
    /// For each waypoint headed for, the time before which a flight must be set to end, to be of use.
    bounds: &'a [f64],
    tuning: Tuning,
    pub states: Vec<State>,
    /// By whether an entry is put off until all else has failed, and then by its priority.
    open: Queue<(bool, u64), OpenEntry>,
    /// The earliest time of each state: by the stop headed for, the place and the deadline.
    earliest: FxHashMap<(usize, [i64; 4]), f64>,
    /// The waypoints before this one have been completed by some state.
    reached: usize,
    /// For each stop that has been reached, the detours tried since.
    detours_tried: Vec<usize>,
}

impl<'a> Frontier<'a> {
    pub fn new(nominal: &'a NominalPath, bounds: &'a [f64], tuning: Tuning) -> Self {
        Self {
            nominal,
            bounds,
            tuning,
            states: Vec::new(),
            open: Queue::default(),
            earliest: FxHashMap::default(),
            reached: 0,
            detours_tried: vec![0; nominal.waypoints.len()],
        }
    }

    /// Adds a state, unless it is too late or has been reached as early.
    pub fn offer(&mut self, mut state: State) {
        let waypoint = self.nominal.waypoints.get(state.knot.waypoint);
        state.done |= waypoint.is_some_and(|waypoint| waypoint.kind == Kind::Refuge)
            && state.deadline >= FOREVER;
        let Some(priority) = self.priority(&state.knot) else {
            return;
        };
        if !state.done {
            let earliest = self
                .earliest
                .entry(self.key(&state.knot, state.deadline))
                .or_insert(f64::INFINITY);
            if *earliest <= state.knot.time {
                return;
            }
            *earliest = state.knot.time;
        }
        self.reached = self
            .reached
            .max(state.knot.waypoint + usize::from(state.done));
        self.open
            .push((false, priority), OpenEntry::Expand(self.states.len()));
        self.states.push(state);
    }

    /// Adds a detour that gets to `soonest` at best. Most are never tried, which is the saving.
    pub fn propose(&mut self, from: usize, soonest: &Knot, side_steps: u8) {
        if let Some(priority) = self.priority(soonest).filter(|_| !self.is_settled(soonest)) {
            self.open.push(
                (false, priority),
                OpenEntry::Detour {
                    from,
                    to: soonest.at,
                    side_steps,
                },
            );
        }
    }

    /// Whether a drone is known to get to this place as early, and to be able to stay.
    pub fn is_settled(&self, knot: &Knot) -> bool {
        self.earliest
            .get(&self.key(knot, FOREVER))
            .is_some_and(|&time| time <= knot.time)
    }

    /// The entry that comes first.
    pub fn next(&mut self) -> Option<OpenEntry> {
        loop {
            let ((put_off, priority), entry) = self.open.pop()?;
            match entry {
                OpenEntry::Expand(index) if self.is_bettered(&self.states[index]) => {}
                OpenEntry::Detour { from, .. } if !put_off && self.is_one_detour_too_many(from) => {
                    if self.tuning.exhaustive {
                        self.open.push((true, priority), entry);
                    }
                }
                _ => return Some(entry),
            }
        }
    }

    /// The knots of the way to a state.
    pub fn knots_to(&self, mut index: usize) -> Vec<Knot> {
        let mut knots = vec![self.states[index].knot];
        while let Some((parent, motion)) = self.states[index].parent {
            let (from, to) = (self.states[parent].knot, self.states[index].knot);
            if to.time > motion.end {
                let at = self.nominal.waypoints[from.waypoint].position(motion.end);
                knots.push(Knot {
                    time: motion.end,
                    at,
                    holding: true,
                    ..from
                });
            }
            if motion.start > from.time {
                knots.push(Knot {
                    time: motion.start,
                    ..from
                });
            }
            knots.push(from);
            index = parent;
        }
        knots.reverse();
        knots
    }

    fn is_bettered(&self, state: &State) -> bool {
        !state.done && self.earliest[&self.key(&state.knot, state.deadline)] < state.knot.time
    }

    /// Counts a detour from this state, and says whether it is one too many.
    fn is_one_detour_too_many(&mut self, from: usize) -> bool {
        let stop = self.nominal.stop_after(self.states[from].knot.waypoint);
        self.detours_tried[stop] += usize::from(stop < self.reached);
        self.detours_tried[stop] > self.tuning.most_detours
    }

    /// The key in the queue; none if the flight would be too late.
    fn priority(&self, knot: &Knot) -> Option<u64> {
        let (left, end) = self.nominal.estimate(knot);
        (end < self.bounds[knot.waypoint]).then(|| (end + self.tuning.greed * left).to_bits())
    }

    fn key(&self, knot: &Knot, deadline: f64) -> (usize, [i64; 4]) {
        let [east, north, up] = knot.at;
        let rounded = [east, north, up, deadline].map(|value| (value / GRAIN).round() as i64);
        (self.nominal.stop_after(knot.waypoint), rounded)
    }
}
