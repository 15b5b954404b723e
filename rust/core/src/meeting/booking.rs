//! Whether the meetings can be kept at all: by flying straight to them, and leaving the tasks for later.
//!
//! Penalties can fail to find a plan that exists. This search cannot, on the same places, unless
//! meetings that overlap in time need a drone to move; and it tells when a meeting could be had.

use super::places::{Places, ROUNDING};
use super::problem::{Drone, Meeting, Problem};
use crate::geometry::distance;

/// The pairs of places that are looked at before one more meeting is refused.
const MOST_PAIRS: usize = 5_000_000;
/// The earliest time is rounded up to this many parts of a second, so that it can be written down.
const PARTS_OF_A_SECOND: f64 = 10.0;

/// A meeting that cannot be kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Refusal {
    /// Its index.
    pub meeting: usize,
    /// The first time that would do, after the meetings before it; none if the two can never meet.
    pub earliest: Option<f64>,
}

/// A drone hovers at a place from one time to another.
#[derive(Clone, Copy, Debug)]
pub struct Stay {
    pub place: usize,
    pub from: f64,
    pub until: f64,
}

/// The meetings that can be kept, and how.
pub struct Booking {
    /// In order of time, with the times at which they are kept.
    pub meetings: Vec<Meeting>,
    /// For each drone: its launch, and then a stay for each of its meetings.
    pub stays: Vec<Vec<Stay>>,
    pub refusals: Vec<Refusal>,
}

/// Takes the meetings in order of time, and refuses each that cannot be kept with those before it.
///
/// What is left of a refused span from its earliest time on is still kept.
pub fn book(problem: &Problem, places: &Places) -> Booking {
    let launch = |drone: &Drone| {
        vec![Stay {
            place: places.index_of(drone.launch),
            from: 0.0,
            until: drone.airborne,
        }]
    };
    let launches: Vec<Vec<Stay>> = problem.drones.iter().map(launch).collect();
    let mut booking = Booking {
        meetings: Vec::new(),
        stays: launches.clone(),
        refusals: Vec::new(),
    };
    // Each with its index; or with none, if it is what is left of a refused one.
    let numbered = problem.meetings.iter().enumerate();
    let mut waiting: Vec<_> = numbered.map(|(index, &each)| (Some(index), each)).collect();
    while let Some(next) =
        (0..waiting.len()).min_by(|&a, &b| waiting[a].1.from.total_cmp(&waiting[b].1.from))
    {
        let (index, meeting) = waiting.remove(next);
        let mut search = Search {
            problem,
            places,
            stays: launches.clone(),
            pairs_left: MOST_PAIRS,
        };
        if search.extend(&[&booking.meetings[..], &[meeting]].concat()) {
            booking.meetings.push(meeting);
            booking.stays = search.stays;
        } else if let Some(index) = index {
            search.stays.clone_from(&booking.stays);
            let earliest = search.earliest(&meeting);
            booking.refusals.push(Refusal {
                meeting: index,
                earliest,
            });
            let later = earliest.filter(|&time| problem.better_late || time < meeting.until);
            waiting.extend(later.map(|time| (None, meeting.not_before(time))));
        }
    }
    booking
}

struct Search<'a> {
    problem: &'a Problem,
    places: &'a Places,
    stays: Vec<Vec<Stay>>,
    pairs_left: usize,
}

impl Search<'_> {
    /// Adds stays for these meetings, depth first and the nearest places first; or adds none.
    fn extend(&mut self, meetings: &[Meeting]) -> bool {
        let Some((meeting, later)) = meetings.split_first() else {
            return true;
        };
        let [a, b] = meeting.drones;
        for (_, pair) in self.choices(meeting) {
            for (drone, place) in [a, b].into_iter().zip(pair) {
                let until = meeting.until.max(self.last(drone).until);
                self.stays[drone].push(Stay {
                    place,
                    from: meeting.from,
                    until,
                });
            }
            if self.extend(later) {
                return true;
            }
            self.stays[a].pop();
            self.stays[b].pop();
        }
        false
    }

    /// The pairs of places at which the two can be in time, each with the way there and on, the shortest first.
    fn choices(&mut self, meeting: &Meeting) -> Vec<(f64, [usize; 2])> {
        let [a, b] = meeting.drones.map(|drone| &self.problem.drones[drone]);
        let too_early = meeting.from < a.airborne.max(b.airborne)
            && distance(a.start, b.start) > meeting.within + ROUNDING;
        let [mine, theirs] = meeting.drones.map(|drone| {
            let mut options = self.options(drone, meeting);
            options.retain(|&(place, _)| meeting.until <= self.latest(drone, place));
            options
        });
        self.pairs_left = self
            .pairs_left
            .saturating_sub(mine.len() * theirs.len() + self.places.points.len());
        if too_early || self.pairs_left == 0 {
            return Vec::new();
        }
        let pairs = mine
            .iter()
            .flat_map(|&(p, one)| theirs.iter().map(move |&(q, other)| (one + other, [p, q])));
        let mut choices: Vec<_> = pairs
            .filter(|&(_, pair)| self.suits(meeting, pair))
            .collect();
        choices.sort_by(|x, y| x.0.total_cmp(&y.0));
        choices
    }

    /// The places that one drone can reach in time and that no third drone crowds, each with its cost.
    fn options(&self, drone: usize, meeting: &Meeting) -> Vec<(usize, f64)> {
        let (last, own) = (self.last(drone), &self.problem.drones[drone]);
        let onward = own
            .landmarks(1)
            .get(1)
            .map(|&next| self.places.index_of(next));
        let cost = |place| {
            self.places.length(last.place, place)
                + onward.map_or(0.0, |next| self.places.length(place, next))
        };
        if last.until >= meeting.from {
            return vec![(last.place, 0.0)];
        }
        let thirds = (0..self.stays.len())
            .filter(|third| !meeting.drones.contains(third))
            .map(|third| self.last(third));
        let taken: Vec<usize> = thirds
            .filter(|stay| stay.until >= meeting.from)
            .map(|stay| stay.place)
            .collect();
        let reachable = self
            .places
            .within(own, last.place, meeting.from - last.until);
        let roomy = reachable.filter(|&place| {
            taken
                .iter()
                .all(|&other| self.gap([place, other]) >= self.problem.separation - ROUNDING)
        });
        roomy.map(|place| (place, cost(place))).collect()
    }

    /// The first time, later than asked, at which the two can meet after their stays so far.
    fn earliest(&self, meeting: &Meeting) -> Option<f64> {
        let arrival = |drone: usize, place: usize| {
            let (last, own) = (self.last(drone), &self.problem.drones[drone]);
            last.until + self.places.seconds(own, last.place, place, own.speed)
        };
        let [mine, theirs] = meeting.drones.map(|drone| {
            self.places.within(
                &self.problem.drones[drone],
                self.last(drone).place,
                f64::INFINITY,
            )
        });
        let pairs = mine
            .flat_map(|p| theirs.clone().map(move |q| [p, q]))
            .filter(|&pair| self.suits(meeting, pair));
        let [a, b] = meeting.drones;
        let in_time = |[p, q]: [usize; 2]| {
            let time = arrival(a, p).max(arrival(b, q));
            (time.max(meeting.until) <= self.latest(a, p).min(self.latest(b, q))).then_some(time)
        };
        let time = pairs.filter_map(in_time).fold(f64::INFINITY, f64::min);
        time.is_finite().then(|| {
            ((time.max(meeting.from) * PARTS_OF_A_SECOND).floor() + 1.0) / PARTS_OF_A_SECOND
        })
    }

    /// The last time at which a drone can leave a place, and end its flight within its endurance.
    fn latest(&self, drone: usize, place: usize) -> f64 {
        let drone = &self.problem.drones[drone];
        if drone.endurance == f64::INFINITY {
            return f64::INFINITY;
        }
        let end = drone.end.map_or(place, |end| self.places.index_of(end));
        let top = self.places.points[end];
        let metres = self.places.length(place, end) + distance(top, drone.rest_below(top));
        drone.endurance - drone.seconds([self.places.points[place], top], metres, drone.speed)
    }

    fn suits(&self, meeting: &Meeting, pair: [usize; 2]) -> bool {
        let gap = self.gap(pair);
        gap <= meeting.within + ROUNDING && gap >= self.problem.least_gap(meeting) - ROUNDING
    }

    fn gap(&self, [p, q]: [usize; 2]) -> f64 {
        distance(self.places.points[p], self.places.points[q])
    }

    fn last(&self, drone: usize) -> Stay {
        self.stays[drone][self.stays[drone].len() - 1]
    }
}
