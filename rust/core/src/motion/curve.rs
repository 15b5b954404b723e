//! A path with each corner rounded by a parabola. It keeps the path's arcs.
//!
//! The rounding is slight, so a sharp corner is still flown at a walk. A wide bend is a polyline of many
//! slight corners, whose parabolas join into one smooth curve.

use super::path::Path;
use crate::geometry::{add, distance, dot, lerp, scale, sub, Point};

/// Metres by which the curve passes inside a corner of its path, at the most.
pub const CORNER_CUT: f64 = 0.06;
/// Metres. A waypoint this near the line between its neighbours is no corner, as it may be only rounding.
const IN_LINE: f64 = 0.008;
/// The waypoints that one straight may stand for, which bounds the work of finding it.
const LONGEST_RUN: usize = 16;

/// A point of the curve, with its first two derivatives by the arc.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub at: Point,
    /// No longer than 1, and shorter in a sharp corner.
    pub tangent: Point,
    pub bend: Point,
}

/// A straight or a parabola.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub from: f64,
    pub until: f64,
    /// At `from`.
    pub start: Place,
    /// It begins at a corner that is not rounded.
    pub after_kink: bool,
}

impl Piece {
    pub fn place(&self, arc: f64) -> Place {
        let (Place { at, tangent, bend }, along) = (self.start, arc - self.from);
        let mean_tangent = add(tangent, scale(bend, along / 2.0));
        Place {
            at: add(at, scale(mean_tangent, along)),
            tangent: add(tangent, scale(bend, along)),
            bend,
        }
    }
}

/// The pieces of a path's curve, in order and without gaps. A path of no length has one, of no length.
pub(super) fn pieces(path: &Path) -> Vec<Piece> {
    let corners = corners(path);
    let (arc, at) = (
        |corner: usize| path.arcs[corners[corner]],
        |corner: usize| path.waypoints[corners[corner]].at,
    );
    let last = corners.len() - 1;
    let length = |side: usize| arc(side + 1) - arc(side);
    let direction = |side: usize| scale(sub(at(side + 1), at(side)), 1.0 / length(side));
    let is_exact = |corner: usize| path.waypoints[corners[corner]].exact;
    let turn = |corner: usize| {
        if corner == 0 || corner == last || is_exact(corner) {
            0.0
        } else {
            distance(direction(corner), direction(corner - 1))
        }
    };
    // Two corners share the side between them as they turn, which gives them one curvature.
    let half_length = |corner: usize| match turn(corner) {
        0.0 => 0.0,
        own => (length(corner - 1) * own / (own + turn(corner - 1)))
            .min(length(corner) * own / (own + turn(corner + 1)))
            .min(4.0 * CORNER_CUT / own),
    };
    let piece = |from, until, at, tangent, bend, after_kink| Piece {
        from,
        until,
        start: Place { at, tangent, bend },
        after_kink,
    };
    let (mut pieces, mut before) = (Vec::with_capacity(2 * last + 1), 0.0);
    for side in 0..last {
        let (tangent, after, end) = (direction(side), half_length(side + 1), arc(side + 1));
        if before + after < length(side) - 1e-9 {
            let (start, kink) = (add(at(side), scale(tangent, before)), is_exact(side));
            let (from, until) = (arc(side) + before, end - after);
            pieces.push(piece(from, until, start, tangent, [0.0; 3], kink));
        }
        if after > 0.0 {
            let start = sub(at(side + 1), scale(tangent, after));
            let bend = scale(sub(direction(side + 1), tangent), 0.5 / after);
            let kink = is_exact(side) && after >= length(side) - 1e-9;
            pieces.push(piece(end - after, end + after, start, tangent, bend, kink));
        }
        before = after;
    }
    if pieces.is_empty() {
        pieces.push(piece(arc(0), arc(0), at(0), [0.0; 3], [0.0; 3], false));
    }
    pieces
}

/// The place at `arc` of the last piece, with its mean bend over `reach` metres either way if that is more.
pub(super) fn felt(pieces: &[Piece], arc: f64, reach: f64) -> Place {
    let place = pieces[pieces.len() - 1].place(arc);
    let mut turned = [0.0; 3];
    for piece in pieces.iter().rev() {
        let length = piece.until.min(arc) - piece.from.max(arc - reach);
        turned = add(turned, scale(piece.start.bend, length.max(0.0)));
        if piece.from <= arc - reach {
            break;
        }
    }
    let mean = scale(add(scale(turned, 1.0 / reach.max(1e-9)), place.bend), 0.5);
    let is_more = dot(mean, mean) > dot(place.bend, place.bend);
    Place {
        bend: if is_more { mean } else { place.bend },
        ..place
    }
}

/// The indices of the ends and of the waypoints at which the path turns, at rising arcs.
fn corners(path: &Path) -> Vec<usize> {
    let (arcs, waypoints) = (&path.arcs, &path.waypoints);
    let is_straight = |first: usize, last: usize| {
        (first + 1..last).all(|inner| {
            let share = (arcs[inner] - arcs[first]) / (arcs[last] - arcs[first]);
            let on_line = lerp(waypoints[first].at, waypoints[last].at, share);
            let is_apart = arcs[first] < arcs[inner];
            !is_apart || !waypoints[inner].exact && distance(on_line, waypoints[inner].at) < IN_LINE
        })
    };
    let mut corners = vec![0];
    for index in 1..arcs.len() {
        let first = corners[corners.len() - 1];
        let is_last = index + 1 == arcs.len();
        let ends_side = is_last || index - first >= LONGEST_RUN || !is_straight(first, index + 1);
        if ends_side && arcs[index] > arcs[first] + 1e-9 {
            corners.push(index);
        }
    }
    corners
}
