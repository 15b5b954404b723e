//! How far can be seen in each direction from one place, as seen from above.
//!
//! It only rules out: what it calls hidden is hidden, and the rest must still be tested exactly.

use crate::world::flat::{self, flatten, Flat};
use crate::world::{Aabb, Body, Footprint, Solid};
use std::ops::Range;

/// Directions are rounded to this many sectors. A thing narrower than two of them may hide nothing.
const SECTORS: usize = 512;

/// The view from a free place, which narrows as solids are added to it.
pub struct Horizon {
    eye: Flat,
    /// For each sector, the square of the distance beyond which all is hidden.
    depths: [f64; SECTORS],
}

impl Horizon {
    /// With nothing in the way.
    pub fn new(eye: Flat) -> Self {
        Self {
            eye,
            depths: [f64::INFINITY; SECTORS],
        }
    }

    /// Hides all that is beyond a squared `depth`, and anticlockwise from one direction to another.
    pub fn hide(&mut self, [right, left]: [Flat; 2], depth: f64) {
        /// A sector is hidden only if it lies this share of its width within both directions.
        const ROUNDING: f64 = 0.01;
        let (right, left) = bearings(right, left);
        let within = (right + ROUNDING) as usize + 1..(left - ROUNDING) as usize;
        for part in unwrapped(within) {
            for known in &mut self.depths[part] {
                *known = if depth < *known { depth } else { *known };
            }
        }
    }

    /// Hides what lies behind a solid that stands at every height.
    pub fn add(&mut self, solid: &Solid) {
        match &solid.body {
            Body::Prism(prism) => match &prism.footprint {
                Footprint::Disc { centre, radius } => {
                    self.add_chain(&[*centre], radius + solid.keep)
                }
                Footprint::Polygon(polygon) => self.add_chain(polygon.outline(), solid.keep),
            },
            Body::Rod(a, b) => self.add_chain(&[flatten(*a), flatten(*b)], solid.keep),
            Body::Outside(_) | Body::Occupied(_) | Body::Forbidden(_) => {}
        }
    }

    /// Whether the point is surely hidden.
    #[inline]
    pub fn hides(&self, point: Flat) -> bool {
        let offset = flat::sub(point, self.eye);
        flat::dot(offset, offset) > self.depths[bearing(offset) as usize % SECTORS]
    }

    /// Whether all of the box is surely hidden.
    pub fn hides_box(&self, aabb: &Aabb) -> bool {
        let [west, south] = flat::sub(flatten(aabb.low), self.eye);
        let [east, north] = flat::sub(flatten(aabb.high), self.eye);
        let nearest = [0_f64.max(west).min(east), 0_f64.max(south).min(north)];
        let squared = flat::dot(nearest, nearest);
        if squared == 0.0 {
            return false;
        }
        let corners = [[west, south], [east, south], [east, north], [west, north]];
        let [right, left] = outermost(corners.into_iter(), corners[0]);
        let (right, left) = bearings(right, left);
        let touched = unwrapped(right as usize..left as usize + 1);
        touched
            .into_iter()
            .all(|part| self.depths[part].iter().all(|&depth| squared > depth))
    }

    /// Hides what lies behind joined points, to which no line may come as near as `radius`.
    fn add_chain(&mut self, points: &[Flat], radius: f64) {
        /// The share of the radius that surely blocks a line, whatever the rounding.
        const SURELY: f64 = 0.99;
        let offsets = points.iter().map(|&point| flat::sub(point, self.eye));
        // A chain that curls round the eye has no outermost points.
        let is_ahead = |&first: &Flat| offsets.clone().all(|offset| flat::dot(offset, first) > 0.0);
        let Some(first) = offsets.clone().next().filter(is_ahead) else {
            return;
        };
        let depth = offsets
            .clone()
            .fold(0.0, |most, offset| flat::dot(offset, offset).max(most));
        let beside = |offset: Flat, side: f64| {
            flat::step(
                offset,
                flat::turned_left(offset),
                side * SURELY * radius / flat::norm(offset),
            )
        };
        let [right, left] = outermost(offsets, first);
        self.hide([beside(right, -1.0), beside(left, 1.0)], depth);
    }
}

/// The furthest to the right and to the left of directions that span under half a turn.
#[inline]
fn outermost(directions: impl Iterator<Item = Flat>, first: Flat) -> [Flat; 2] {
    directions.fold([first; 2], |[right, left], next| {
        [
            if flat::cross(right, next) < 0.0 {
                next
            } else {
                right
            },
            if flat::cross(left, next) > 0.0 {
                next
            } else {
                left
            },
        ]
    })
}

/// A measure of a direction that rises anticlockwise from 0 to `SECTORS`, with no trigonometry.
#[inline]
fn bearing([east, north]: Flat) -> f64 {
    let quarters = 2.0 - (1.0 + east / (east.abs() + north.abs())).copysign(north);
    quarters * (SECTORS / 4) as f64
}

/// The bearings of two directions, the second counted on from the first.
#[inline]
fn bearings(right: Flat, left: Flat) -> (f64, f64) {
    let (right, left) = (bearing(right), bearing(left));
    // Two that are a rounding error out of order are one direction, not nearly a whole turn.
    let passes_zero = left < right - 1.0;
    (
        right,
        if passes_zero {
            left + SECTORS as f64
        } else {
            left.max(right)
        },
    )
}

/// The parts of a range of sectors, which may be empty, before and after it passes the last.
#[inline]
fn unwrapped(sectors: Range<usize>) -> [Range<usize>; 2] {
    let (start, end) = (sectors.start, sectors.end.max(sectors.start));
    [
        start.min(SECTORS)..end.min(SECTORS),
        start.saturating_sub(SECTORS)..end.saturating_sub(SECTORS),
    ]
}
