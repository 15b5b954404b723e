//! A few drones in a tight place as a sliding puzzle: a search over where all of them are at once.
//!
//! One drone moves at a time, between the points of a lattice, while the others hover. Given the steps,
//! this finds a way whenever there is one on that lattice, however far all must first back off.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::detours::Lattice;
use super::environment::Environment;
use super::motion::PLANNING_SLACK;
use crate::geometry::{distance, point_to_segment, Point};
use crate::queue::Queue;

/// The most drones in one puzzle: each multiplies the states by the number of places.
pub const MOST_PIECES: usize = 4;
/// How much more the way that is left weighs than the way flown.
const GREED: f64 = 2.0;

/// One drone flies straight from one point to another.
#[derive(Clone, Copy)]
pub struct Slide {
    /// An index into the puzzle's drones.
    pub piece: usize,
    pub from: Point,
    pub to: Point,
}

/// The number of each drone's place.
type Layout = [usize; MOST_PIECES];

struct Node {
    layout: Layout,
    flown: f64,
    /// The node before, and the drone that has moved since.
    parent: Option<(usize, usize)>,
}

pub struct Puzzle<'a> {
    environment: &'a Environment<'a>,
    goals: &'a [Point],
    /// Where the drones are that take no part.
    parked: &'a [Point],
    /// The places met so far, their numbers, and the moves from those that were asked about.
    places: Vec<Point>,
    numbers: FxHashMap<[u64; 3], usize>,
    moves: FxHashMap<usize, Rc<[usize]>>,
}

impl<'a> Puzzle<'a> {
    /// There is one goal for each of at most `MOST_PIECES` drones. The lattice has a point at the first.
    pub fn new(environment: &'a Environment<'a>, goals: &'a [Point], parked: &'a [Point]) -> Self {
        Self {
            environment,
            goals,
            parked,
            places: Vec::new(),
            numbers: FxHashMap::default(),
            moves: FxHashMap::default(),
        }
    }

    /// The slides from `starts` to the goals, if they are found before `steps` are counted.
    pub fn solve(mut self, starts: &[Point], steps: u64) -> Option<Vec<Slide>> {
        let has_room = |(piece, &goal): (usize, &Point)| {
            let mut others = self.goals[..piece].iter().chain(self.parked);
            others.all(|&other| self.passes(other, goal, goal))
        };
        if !self.goals.iter().enumerate().all(has_room) {
            return None;
        }
        let (layout, solved) = (self.layout_of(starts), self.layout_of(self.goals));
        let mut nodes = vec![Node {
            layout,
            flown: 0.0,
            parent: None,
        }];
        let (mut open, mut seen) = (Queue::default(), FxHashSet::from_iter([layout]));
        open.push(0, 0);
        while let Some((_, index)) = open.pop().filter(|_| self.environment.steps() < steps) {
            if nodes[index].layout == solved {
                return Some(self.slides_to(&nodes, index));
            }
            for piece in 0..starts.len() {
                self.environment.count(0);
                let from = nodes[index].layout[piece];
                for &to in self.moves_from(from).iter() {
                    let mut layout = nodes[index].layout;
                    layout[piece] = to;
                    if self.is_open(&layout, piece, from) && seen.insert(layout) {
                        let flown =
                            nodes[index].flown + distance(self.places[from], self.places[to]);
                        open.push(
                            (flown + GREED * self.way_left(&layout)).to_bits(),
                            nodes.len(),
                        );
                        nodes.push(Node {
                            layout,
                            flown,
                            parent: Some((index, piece)),
                        });
                    }
                }
            }
        }
        None
    }

    /// Whether the other drones leave one of them room to get to its place in `layout`.
    fn is_open(&self, layout: &Layout, piece: usize, from: usize) -> bool {
        let at = |piece: usize| self.places[layout[piece]];
        let mut others = (0..self.goals.len()).filter(|&other| other != piece);
        others.all(|other| self.passes(at(other), self.places[from], at(piece)))
    }

    fn passes(&self, other: Point, from: Point, to: Point) -> bool {
        point_to_segment(other, from, to) + PLANNING_SLACK >= self.environment.separation
    }

    fn way_left(&self, layout: &Layout) -> f64 {
        let ways = layout.iter().zip(self.goals);
        ways.map(|(&place, &goal)| distance(self.places[place], goal))
            .sum()
    }

    /// The neighbours on the lattice and the goals to which the obstacles and parked drones leave a way.
    fn moves_from(&mut self, place: usize) -> Rc<[usize]> {
        if let Some(known) = self.moves.get(&place) {
            return Rc::clone(known);
        }
        let (from, lattice) = (
            self.places[place],
            Lattice::coarsest(self.environment.separation),
        );
        let mut points: Vec<Point> = lattice.around(self.goals[0], from).collect();
        points.retain(|&to| self.environment.obstacles.suits_a_detour(from, to));
        points.extend(self.goals);
        points.retain(|&to| {
            self.environment.clear(from, to)
                && self
                    .parked
                    .iter()
                    .all(|&other| self.passes(other, from, to))
        });
        let moves: Rc<[usize]> = points.into_iter().map(|to| self.number_of(to)).collect();
        self.moves.insert(place, Rc::clone(&moves));
        moves
    }

    fn number_of(&mut self, point: Point) -> usize {
        *self
            .numbers
            .entry(point.map(f64::to_bits))
            .or_insert_with(|| {
                self.places.push(point);
                self.places.len() - 1
            })
    }

    fn layout_of(&mut self, points: &[Point]) -> Layout {
        std::array::from_fn(|piece| points.get(piece).map_or(0, |&point| self.number_of(point)))
    }

    fn slides_to(&self, nodes: &[Node], mut index: usize) -> Vec<Slide> {
        let mut slides = Vec::new();
        while let Some((parent, piece)) = nodes[index].parent {
            let [from, to] = [parent, index].map(|node| self.places[nodes[node].layout[piece]]);
            slides.push(Slide { piece, from, to });
            index = parent;
        }
        slides.reverse();
        slides
    }
}
