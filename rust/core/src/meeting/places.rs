//! The graph that DPCT searches: a few hundred places, with the length of the way between each two.
//!
//! The places are those that the drones must visit, points along the ways between those, where a
//! meeting costs least, and a twin a separation away from each, for a partner to be at. So the graph
//! is as large for a room as for a survey of kilometres.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::problem::{Drone, Problem};
use crate::geometry::{add, distance, lerp, scale, Point};
use crate::world::smooth::length;
use crate::world::World;

/// About how many points lie along the ways.
const POINTS_ON_WAYS: f64 = 70.0;
/// The most ways that get points, and the most of each drone's tasks that they join.
const MOST_WAYS: usize = 32;
const MOST_TASKS_JOINED: usize = 4;
/// The most points of the lattice that is added among walls, through which drones may meet.
const LATTICE_POINTS: f64 = 100.0;
/// The steps in which the straight line between two drones is searched for walls, and the most points kept.
const WALL_SAMPLES: u32 = 500;
const MOST_WALL_SIDES: usize = 12;
/// A twin lies this share of the separation beyond it, if the meetings leave that much room.
const TWIN_SPARE: f64 = 0.1;
/// Where a twin is looked for, in this order.
const TWIN_SIDES: [Point; 5] = [
    [0., 0., 1.],
    [1., 0., 0.],
    [0., 1., 0.],
    [-1., 0., 0.],
    [0., -1., 0.],
];
/// So many points of a ring are as far from their neighbours as from its centre.
const RING_POINTS: u32 = 6;
/// Metres forgiven to rounding.
pub const ROUNDING: f64 = 1e-7;

pub struct Places {
    pub points: Vec<Point>,
    /// About how far apart they lie along a way.
    pub spacing: f64,
    lengths: Vec<f64>,
    /// For each place, itself and those that can be reached and have no drone parked by, the nearest first.
    nearest: Vec<Vec<usize>>,
}

impl Places {
    pub fn new(problem: &Problem, world: &World) -> Self {
        let (points, spacing) = lay_out(problem, world);
        let (lengths, count) = (world.distances(&points), points.len());
        let is_vacant = |&point: &Point| {
            problem
                .parked
                .iter()
                .all(|&other| distance(point, other) >= problem.separation)
        };
        let vacant: Vec<bool> = points.iter().map(is_vacant).collect();
        let by_length = |row: &[f64]| {
            let open = |&to: &usize| row[to] == 0.0 || (vacant[to] && row[to].is_finite());
            let mut order: Vec<usize> = (0..count).filter(open).collect();
            order.sort_by(|&a, &b| row[a].total_cmp(&row[b]));
            order
        };
        Self {
            nearest: lengths.chunks(count.max(1)).map(by_length).collect(),
            points,
            spacing,
            lengths,
        }
    }

    /// The place at one of the drones' landmarks.
    pub fn index_of(&self, landmark: Point) -> usize {
        self.points
            .iter()
            .position(|&point| point == landmark)
            .unwrap_or_default()
    }

    /// The length of the way; infinite if there is none.
    pub fn length(&self, from: usize, to: usize) -> f64 {
        self.lengths[from * self.points.len() + to]
    }

    /// Whether the way is a straight line.
    pub fn in_sight(&self, from: usize, to: usize) -> bool {
        self.length(from, to) <= distance(self.points[from], self.points[to]) + ROUNDING
    }

    /// The time that the way takes that drone, with that limit on its speed.
    pub fn seconds(&self, drone: &Drone, from: usize, to: usize, speed: f64) -> f64 {
        drone.seconds(
            [self.points[from], self.points[to]],
            self.length(from, to),
            speed,
        )
    }

    /// The places to meet at that the drone can reach from `from` in so many seconds.
    pub fn within<'a>(
        &'a self,
        drone: &'a Drone,
        from: usize,
        seconds: f64,
    ) -> impl Iterator<Item = usize> + Clone + 'a {
        let nearest = self.nearest[from].iter().copied();
        let in_range =
            nearest.take_while(move |&to| self.length(from, to) <= drone.speed * seconds);
        in_range.filter(move |&to| {
            drone.limits.is_none() || self.seconds(drone, from, to, drone.speed) <= seconds
        })
    }
}

/// The places, the drones' landmarks first, and their spacing along the ways.
fn lay_out(problem: &Problem, world: &World) -> (Vec<Point>, f64) {
    let landmarks = problem
        .drones
        .iter()
        .flat_map(|drone| drone.landmarks(usize::MAX));
    let mut points: Vec<Point> = landmarks.collect();
    let ways: Vec<Vec<Point>> = pairs_to_join(problem)
        .par_iter()
        .filter_map(|&(a, b)| world.path(a, b))
        .collect();
    let whole: f64 = ways.iter().map(|way| length(way)).sum();
    let spacing = (whole / POINTS_ON_WAYS).max(problem.separation / 2.0);
    for way in &ways {
        let counts = 1..(length(way) / spacing).ceil() as usize;
        let along: Vec<Point> = counts
            .map(|count| point_along(way, count as f64 * spacing))
            .collect();
        extend_apart(
            &mut points,
            &[&way[..], &along].concat(),
            spacing / 2.0,
            world,
        );
    }
    let beside = [
        points
            .iter()
            .filter_map(|&point| twin(problem, world, point))
            .collect(),
        first_sights(problem, world),
        wall_sides(problem, world),
        rings(problem, world, &points),
    ];
    extend_apart(&mut points, &beside.concat(), ROUNDING, world);
    if ways.iter().any(|way| way.len() > 2) {
        let lattice = lattice(&points);
        extend_apart(&mut points, &lattice, ROUNDING, world);
    }
    (points, spacing)
}

/// The ends of the ways that get points: each drone's own legs, then those across to its partners.
fn pairs_to_join(problem: &Problem) -> Vec<(Point, Point)> {
    let landmarks: Vec<Vec<Point>> = problem
        .drones
        .iter()
        .map(|drone| drone.landmarks(MOST_TASKS_JOINED))
        .collect();
    let (mut first, mut across) = (Vec::new(), Vec::new());
    for meeting in &problem.meetings {
        let [mine, theirs] = meeting.drones.map(|drone| &landmarks[drone]);
        first.push((mine[0], theirs[0]));
        across.extend(
            mine.iter()
                .flat_map(|&a| theirs.iter().map(move |&b| (a, b))),
        );
    }
    first.extend(
        landmarks
            .iter()
            .flat_map(|own| own.windows(2).map(|leg| (leg[0], leg[1]))),
    );
    across.sort_by(|x, y| distance(x.0, x.1).total_cmp(&distance(y.0, y.1)));
    first.into_iter().chain(across).take(MOST_WAYS).collect()
}

/// Where the two of each meeting first come within range, if they fly straight at each other.
fn first_sights(problem: &Problem, world: &World) -> Vec<Point> {
    let mut points = Vec::new();
    for meeting in &problem.meetings {
        let [a, b] = meeting.drones.map(|drone| &problem.drones[drone]);
        let Some(way) = world.path(a.launch, b.launch) else {
            continue;
        };
        let (whole, gap) = (length(&way), meeting.within - 10.0 * ROUNDING);
        let time =
            (whole - gap + a.speed * a.airborne + b.speed * b.airborne) / (a.speed + b.speed);
        let mine = (a.speed * (time - a.airborne)).min(whole - gap).max(0.0);
        points.extend([point_along(&way, mine), point_along(&way, mine + gap)]);
    }
    points
}

/// The points on either side of what lies between the two of each meeting: range knows no walls.
fn wall_sides(problem: &Problem, world: &World) -> Vec<Point> {
    let mut points = Vec::new();
    for meeting in &problem.meetings {
        let [a, b] = meeting.drones.map(|drone| problem.drones[drone].launch);
        let line: Vec<Point> = (0..=WALL_SAMPLES)
            .map(|count| lerp(a, b, f64::from(count) / f64::from(WALL_SAMPLES)))
            .collect();
        let blocked = line
            .windows(2)
            .filter(|step| !world.clear(step[0], step[1]));
        points.extend(
            blocked
                .flatten()
                .filter(|&&point| world.is_free(point))
                .take(MOST_WALL_SIDES),
        );
    }
    points
}

/// Where more than two drones meet at once: a ring round the one of `points` that all reach soonest.
fn rings(problem: &Problem, world: &World, points: &[Point]) -> Vec<Point> {
    let gap = twin_gap(problem);
    let ring = |centre: Point| {
        (0..RING_POINTS).map(move |count| {
            let (north, east) = (TAU * f64::from(count) / f64::from(RING_POINTS)).sin_cos();
            add(centre, [gap * east, gap * north, 0.0])
        })
    };
    let mut rings = Vec::new();
    for meeting in &problem.meetings {
        let at_once = problem
            .meetings
            .iter()
            .filter(|other| other.overlaps(meeting));
        let drones: Vec<usize> = at_once.flat_map(|other| other.drones).collect();
        if drones.iter().all(|drone| meeting.drones.contains(drone)) {
            continue;
        }
        let last_arrival = |at: Point| {
            let drones = drones.iter().map(|&drone| &problem.drones[drone]);
            let arrivals = drones.map(|drone| distance(drone.launch, at) / drone.speed);
            arrivals.fold(0.0, f64::max)
        };
        let centre = points
            .iter()
            .copied()
            .filter(|&centre| ring(centre).all(|point| world.clear(centre, point)))
            .min_by(|&a, &b| last_arrival(a).total_cmp(&last_arrival(b)));
        rings.extend(centre.into_iter().flat_map(ring));
    }
    rings
}

/// How far apart two places lie that are meant for drones that meet.
fn twin_gap(problem: &Problem) -> f64 {
    let ranges = problem.meetings.iter().map(|meeting| meeting.within);
    let room = ranges.fold(f64::INFINITY, f64::min) - problem.separation;
    problem.separation + (TWIN_SPARE * problem.separation).min(room / 2.0)
}

fn twin(problem: &Problem, world: &World, point: Point) -> Option<Point> {
    let gap = twin_gap(problem);
    TWIN_SIDES
        .into_iter()
        .map(|side| add(point, scale(side, gap)))
        .find(|&twin| world.clear(point, twin))
}

/// A level lattice through the first point, over all the points. Its pitch is a power of two, so that
/// on a small map it lies on the centres of the cells.
fn lattice(points: &[Point]) -> Vec<Point> {
    let anchor = points[0];
    let offsets = |axis: usize| points.iter().map(move |point| point[axis] - anchor[axis]);
    let [(west, east), (south, north)] = [0, 1].map(|axis| {
        (
            offsets(axis).fold(0.0, f64::min),
            offsets(axis).fold(0.0, f64::max),
        )
    });
    let side = (east - west).max(north - south);
    let pitch = (side / LATTICE_POINTS.sqrt())
        .log2()
        .ceil()
        .exp2()
        .max(ROUNDING);
    let steps =
        |low: f64, high: f64| (low / pitch).floor() as i32 - 1..=(high / pitch).ceil() as i32 + 1;
    let point = |column: i32, row: i32| {
        add(
            anchor,
            [f64::from(column) * pitch, f64::from(row) * pitch, 0.0],
        )
    };
    steps(west, east)
        .flat_map(|column| steps(south, north).map(move |row| point(column, row)))
        .collect()
}

/// Adds those of `new` that are free, and further than `gap` from all before them.
fn extend_apart(points: &mut Vec<Point>, new: &[Point], gap: f64, world: &World) {
    for &point in new {
        if points.iter().all(|&old| distance(old, point) > gap) && world.is_open_air(point) {
            points.push(point);
        }
    }
}

/// The point that lies `metres` along a way, or its end.
fn point_along(way: &[Point], mut metres: f64) -> Point {
    for leg in way.windows(2) {
        let whole = distance(leg[0], leg[1]);
        if metres < whole {
            return lerp(leg[0], leg[1], metres / whole);
        }
        metres -= whole;
    }
    way[way.len() - 1]
}
