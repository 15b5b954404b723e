//! The safe heights that drawn legs give, on a grid whose cells are worked out as they are asked for.

use super::profile::Step;
use super::{DrawnLeg, SLACK};
use crate::world::bvh::Bvh;
use crate::world::flat::{self, flatten, raise, Flat};
use crate::world::Aabb;
use std::cell::Cell;
use std::sync::OnceLock;

/// A leg is near a place if it is within this many metres, and `SPREAD` times as far as the nearest leg.
const NEAR: f64 = 10.0;
const SPREAD: f64 = 2.0;
/// How far the grid reaches beyond the legs, in metres. Outside it every leg counts as near.
const BORDER: f64 = 100.0;
/// Cells are at least this many metres wide, and there are at most that many along a side.
const FINEST: f64 = 2.0;
const MOST_CELLS: f64 = 160.0;

/// Legs, and for each cell the highest safe height of any place in it.
pub struct Chart {
    /// The least and the greatest top of a leg.
    pub lowest: f64,
    pub highest: f64,
    legs: Vec<DrawnLeg>,
    index: Bvh,
    corner: Flat,
    pitch: f64,
    shape: [usize; 2],
    cells: OnceLock<Vec<OnceLock<f64>>>,
}

impl Chart {
    /// `None` if there are no legs.
    pub fn new(legs: Vec<DrawnLeg>) -> Option<Self> {
        let tops = || legs.iter().map(|[a, b]| a[2].max(b[2]));
        let extent = Aabb::around(legs.iter().flatten().copied()).grown(BORDER);
        let [width, depth, _] = extent.sides();
        let pitch = (width.max(depth) / MOST_CELLS).max(FINEST);
        Some(Self {
            lowest: tops().reduce(f64::min)?,
            highest: tops().reduce(f64::max)?,
            index: Bvh::new(legs.iter().map(|&leg| Aabb::around(leg))),
            corner: flatten(extent.low),
            pitch,
            shape: [width, depth].map(|side| (side / pitch).ceil() as usize),
            cells: OnceLock::new(),
            legs,
        })
    }

    /// The legs that may be within `reach` of a place.
    pub fn legs_near(&self, place: Flat, reach: f64) -> impl Iterator<Item = &DrawnLeg> {
        self.index
            .matching(move |bounds| gap(bounds, place) <= reach)
            .map(|number| &self.legs[number])
    }

    /// The safe height of a place.
    #[inline]
    pub fn at(&self, place: Flat) -> f64 {
        let [column, row] = self.in_cells(place);
        let [columns, rows] = self.shape;
        if !((0.0..columns as f64).contains(&column) && (0.0..rows as f64).contains(&row)) {
            return self.highest;
        }
        let (column, row) = (column as usize, row as usize);
        let cells = self
            .cells
            .get_or_init(|| vec![OnceLock::new(); columns * rows]);
        *cells[row * columns + column].get_or_init(|| {
            let centre = flat::step(
                self.corner,
                [column, row].map(|n| n as f64 + 0.5),
                self.pitch,
            );
            self.highest_near(centre, self.pitch * std::f64::consts::FRAC_1_SQRT_2)
        })
    }

    /// One step for each cell that `a`..`b` crosses, in order.
    pub fn steps(&self, a: Flat, b: Flat) -> impl Iterator<Item = Step> + '_ {
        let (start, end, along) = (self.in_cells(a), self.in_cells(b), flat::sub(b, a));
        // The shares of the way at which it crosses the grid's lines of one axis, in order.
        let crossings = |axis: usize| {
            let (from, to) = (start[axis], end[axis]);
            let first = from.min(to).floor().max(-1.0) as i64 + 1;
            let last = (from.max(to).ceil() as i64 - 1).min(self.shape[axis] as i64);
            let lines = (first..=last).map(move |n| if from < to { n } else { first + last - n });
            lines
                .map(move |line| (line as f64 - from) / (to - from))
                .chain([1.0])
                .peekable()
        };
        let (mut columns, mut rows, mut from) = (crossings(0), crossings(1), 0.0);
        // A cell that is only grazed may be an effect of rounding.
        let grazing = (SLACK / flat::norm(along)).min(0.5);
        let shares = std::iter::from_fn(move || match (columns.peek(), rows.peek()) {
            (Some(column), Some(row)) if column < row => columns.next(),
            _ => rows.next(),
        });
        shares.filter_map(move |to| {
            let from = std::mem::replace(&mut from, to);
            (to - from > grazing).then(|| Step {
                from,
                to,
                height: self.at(flat::step(a, along, (from + to) / 2.0)),
            })
        })
    }

    fn in_cells(&self, place: Flat) -> Flat {
        flat::sub(place, self.corner).map(|metres| metres / self.pitch)
    }

    /// The top of the highest leg that is near any place within `radius` of `centre`.
    fn highest_near(&self, centre: Flat, radius: f64) -> f64 {
        let distance = |number: usize| {
            let [a, b] = self.legs[number].map(flatten);
            flat::point_to_segment(centre, a, b)
        };
        let mut nearest = f64::INFINITY;
        self.index
            .outwards(raise(centre, self.lowest), |bounds, leg| {
                let may_be_nearer = gap(bounds, centre) < nearest;
                if let Some(number) = leg.filter(|_| may_be_nearer) {
                    nearest = nearest.min(distance(number));
                }
                may_be_nearer
            });
        let reach = NEAR + SPREAD * (nearest + radius) + radius;
        let top = Cell::new(self.lowest);
        let may_be_higher = |b: &Aabb| b.high[2] > top.get() && gap(b, centre) <= reach;
        for number in self.index.matching(may_be_higher) {
            if distance(number) <= reach {
                let [a, b] = self.legs[number];
                top.set(a[2].max(b[2]));
            }
        }
        top.get()
    }
}

/// The distance from a place to a box, as seen from above.
fn gap(bounds: &Aabb, place: Flat) -> f64 {
    flat::norm(flat::sub(flatten(bounds.nearest(raise(place, 0.0))), place))
}
