//! How badly one drone's flight keeps its distances to the others' flights.

use super::places::ROUNDING;
use super::problem::{Meeting, Problem};
use crate::geometry::{distance, lerp, point_to_segment, sub, Point};

/// A span is cut into at most this many ticks, at which the drones may change course.
const MOST_TICKS: f64 = 24.0;
/// A tick is long enough for the slower drone to fly this many spacings of the places.
const SPACINGS_A_TICK: f64 = 2.0;
/// A ban's radius, as a share of the metres by which the two missed each other.
const BAN_SHARE: f64 = 0.5;

/// A time and a place.
pub type TimedPoint = (f64, Point);

/// Where a flight is at `time`. It is straight between its points, and stays at the last.
fn position(flight: &[TimedPoint], time: f64) -> Point {
    let next = flight.partition_point(|point| point.0 <= time);
    match (flight[next.max(1) - 1], flight.get(next)) {
        ((start, from), Some(&(end, to))) if end > start => {
            lerp(from, to, (time - start) / (end - start))
        }
        ((_, at), _) => at,
    }
}

/// A pair of drones must be neither too far apart nor too close, over a span that may be an instant.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub meeting: Meeting,
    least_gap: f64,
    /// The seconds of a span that weigh as much as an instant.
    tick: f64,
    pub blacklist: Vec<Ban>,
}

/// One for each meeting, and those that keep other drones out of its way.
///
/// `spacing` is that of the places.
pub fn constraints(problem: &Problem, meetings: &[Meeting], spacing: f64) -> Vec<Constraint> {
    let mut all = meetings.to_vec();
    for meeting in meetings {
        let thirds = (0..problem.drones.len()).filter(|third| !meeting.drones.contains(third));
        all.extend(thirds.flat_map(|third| keeping_off(third, meeting, meetings)));
    }
    let constraint = |meeting: Meeting| {
        let [a, b] = meeting.drones.map(|drone| problem.drones[drone].speed);
        let shortest_tick = SPACINGS_A_TICK * spacing / a.min(b);
        Constraint {
            meeting,
            least_gap: problem.least_gap(&meeting),
            tick: shortest_tick.max((meeting.until - meeting.from) / MOST_TICKS),
            blacklist: Vec::new(),
        }
    };
    all.into_iter().map(constraint).collect()
}

/// Meetings at any distance, which only keep a third drone apart from the two of `meeting`: while it has
/// a meeting of its own, or else as theirs begins. At other times it is free to step aside.
fn keeping_off(third: usize, meeting: &Meeting, all: &[Meeting]) -> Vec<Meeting> {
    let own = all
        .iter()
        .filter(|own| own.drones.contains(&third) && own.overlaps(meeting));
    let mut spans: Vec<_> = own
        .map(|own| (own.from.max(meeting.from), own.until.min(meeting.until)))
        .collect();
    if spans.is_empty() {
        spans.push((meeting.from, meeting.from));
    }
    let apart = |(from, until)| {
        meeting.drones.map(|drone| Meeting {
            drones: [drone, third],
            within: f64::INFINITY,
            from,
            until,
        })
    };
    spans.into_iter().flat_map(apart).collect()
}

/// The two drones may not both be near these points at this time: an attempt came to grief there.
#[derive(Clone, Copy, Debug)]
pub struct Ban {
    pub time: f64,
    pub points: [Point; 2],
    pub radius: f64,
}

impl Constraint {
    /// Which of the pair this drone is.
    pub fn side_of(&self, drone: usize) -> Option<usize> {
        self.meeting
            .drones
            .iter()
            .position(|&member| member == drone)
    }

    /// The metres by which one straight leg, without its first instant, breaks the limits.
    fn violation(&self, leg: &[TimedPoint], partner: &[TimedPoint]) -> f64 {
        let (start, end) = (
            leg[0].0.max(self.meeting.from),
            leg[1].0.min(self.meeting.until),
        );
        let begins = leg[0].0 < self.meeting.from && self.meeting.from <= leg[1].0;
        if start >= end && !begins {
            return 0.0;
        }
        let offset = |time| sub(position(leg, time), position(partner, time));
        let corners = &partner[partner.partition_point(|point| point.0 <= start)..];
        let mut before = offset(start);
        let mut worst = distance(before, [0.0; 3]) - self.meeting.within;
        for time in corners
            .iter()
            .map(|point| point.0)
            .take_while(|&time| time < end)
            .chain([end])
        {
            let after = offset(time);
            let (furthest, nearest) = (
                distance(after, [0.0; 3]),
                point_to_segment([0.0; 3], before, after),
            );
            worst = worst
                .max(furthest - self.meeting.within)
                .max(self.least_gap - nearest);
            before = after;
        }
        if worst > 2.0 * ROUNDING {
            worst * (f64::from(u8::from(begins)) + (end - start) / self.tick)
        } else {
            0.0
        }
    }

    /// Whether the flights of its two drones keep it, once the first has taken off.
    pub fn is_kept(&self, [mine, theirs]: [&[TimedPoint]; 2]) -> bool {
        let mut legs = mine[1..].windows(2);
        legs.all(|leg| self.violation(leg, theirs) == 0.0)
    }

    /// Whether one side's leg enters the blacklist.
    fn bans(&self, side: usize, leg: &[TimedPoint], partner: &[TimedPoint]) -> bool {
        self.blacklist
            .iter()
            .filter(|ban| leg[0].0 < ban.time && ban.time <= leg[1].0)
            .any(|ban| {
                let near = |flight, side: usize| {
                    distance(position(flight, ban.time), ban.points[side]) < ban.radius
                };
                near(leg, side) && near(partner, 1 - side)
            })
    }

    /// Bans where the two are at the checkpoint at which these flights are furthest apart.
    pub fn ban_worst_instant(&mut self, flights: [&[TimedPoint]; 2]) {
        let bans = self.checkpoints().map(|time| {
            let points = flights.map(|flight| position(flight, time));
            Ban {
                time,
                points,
                radius: BAN_SHARE * (distance(points[0], points[1]) - self.meeting.within),
            }
        });
        let worst = bans.max_by(|a, b| a.radius.total_cmp(&b.radius));
        self.blacklist.extend(worst);
    }

    /// The times at which a drone chooses where to be: the ends of the span, and its ticks.
    pub fn checkpoints(&self) -> impl Iterator<Item = f64> {
        let Meeting { from, until, .. } = self.meeting;
        let ticks = ((until - from) / self.tick).floor().max(1.0);
        (0..ticks as u32)
            .map(move |tick| from + (until - from) * f64::from(tick) / ticks)
            .chain([until])
    }
}

/// What one drone pays for the way it flies, while the others keep their flights.
pub struct Penalty<'a> {
    weight: f64,
    /// Each of its constraints, with its side of the pair and its partner's flight.
    terms: Vec<(&'a Constraint, usize, &'a [TimedPoint])>,
}

impl<'a> Penalty<'a> {
    /// `weight` is the metres of flight that a metre of violation costs; with 0 no constraint counts.
    pub fn new(
        drone: usize,
        constraints: &'a [Constraint],
        flight_of: impl Fn(usize) -> &'a [TimedPoint],
        weight: f64,
    ) -> Self {
        let term = |constraint: &'a Constraint| {
            let side = constraint.side_of(drone).filter(|_| weight > 0.0)?;
            let partner = constraint.meeting.drones[1 - side];
            Some((constraint, side, flight_of(partner)))
        };
        Self {
            weight,
            terms: constraints.iter().filter_map(term).collect(),
        }
    }

    /// Whether no constraint counts.
    pub fn is_void(&self) -> bool {
        self.terms.is_empty()
    }

    /// The weighted violation along some points; infinite on the blacklist.
    pub fn along(&self, points: &[TimedPoint]) -> f64 {
        let mut violation = 0.0;
        for &(constraint, side, partner) in &self.terms {
            for leg in points.windows(2) {
                if constraint.bans(side, leg, partner) {
                    return f64::INFINITY;
                }
                violation += constraint.violation(leg, partner);
            }
        }
        // An infinite weight times no violation would be NaN.
        if violation > 0.0 {
            self.weight * violation
        } else {
            0.0
        }
    }
}
