//! The places where a shortest path bends round something, as seen from above.

use super::flat::{self, raise, Flat};
use super::polygon::bends_of;
use super::{Blocker, World};

/// A corner is not refined once it stands this close to its arc, in metres.
const FINEST_BULGE: f64 = 0.005;

/// An arc that paths must stay outside of, stood in for by the point where its end tangents meet.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    centre: Flat,
    radius: f64,
    /// Unit vectors from the centre to the arc's ends; `to` is at most a right angle anticlockwise.
    from: Flat,
    to: Flat,
}

/// What a corner is good for.
pub enum Fit {
    /// Paths may bend at its tip, if that is free.
    Open,
    /// Its tip takes up room that a narrow gap beside the arc lacks, so its halves may do better.
    Crowded,
    /// Its arc lies within something else, as where two boxes join. No shortest path bends here.
    Buried(Blocker),
}

impl Corner {
    /// Where the path bends.
    pub fn tip(&self) -> Flat {
        let factor = self.radius / (1.0 + flat::dot(self.from, self.to));
        flat::step(flat::step(self.centre, self.from, factor), self.to, factor)
    }

    /// How it lies among the other solids at the height `up`.
    pub fn fit(&self, world: &World, up: f64) -> Fit {
        /// The arc is probed this share inside its ends, which may lie along the face of a neighbour.
        const INSET: f64 = 0.01;
        let on_arc = |v: Flat| raise(flat::step(self.centre, v, self.radius / flat::norm(v)), up);
        let probes = [0.5, INSET, 1.0 - INSET]
            .map(|share| flat::step(self.from, flat::sub(self.to, self.from), share));
        let tip = raise(self.tip(), up);
        let bulge = flat::norm(flat::sub(self.tip(), self.centre)) - self.radius;
        if world.unobstructed(on_arc(self.from), tip) && world.unobstructed(tip, on_arc(self.to)) {
            return Fit::Open;
        }
        match world.blocker(on_arc(probes[0]), on_arc(probes[0])) {
            Some(blocker) if !probes[1..].iter().any(|&v| world.is_free(on_arc(v))) => {
                Fit::Buried(blocker)
            }
            _ if bulge > FINEST_BULGE => Fit::Crowded,
            _ => Fit::Open,
        }
    }

    /// Two corners that follow the arc more closely.
    pub fn halves(&self) -> [Self; 2] {
        let middle = self.middle();
        [
            Self {
                to: middle,
                ..*self
            },
            Self {
                from: middle,
                ..*self
            },
        ]
    }

    /// Whether a shortest path can run between the tip and a point `offset` away from it: the line
    /// only grazes the corner, or the point lies between the tip and the arc.
    #[inline]
    pub fn admits(&self, offset: Flat) -> bool {
        /// Lets through the lines that run along an edge, whatever the rounding.
        const GRAZING: f64 = 1e-9;
        let squared = flat::dot(offset, offset);
        flat::dot(offset, self.from) * flat::dot(offset, self.to) <= GRAZING * squared
            || squared <= self.inner_reach().powi(2)
    }

    /// No point between the tip and the arc is further than this from the tip.
    #[inline]
    pub fn inner_reach(&self) -> f64 {
        flat::cross(self.from, self.to) * self.radius
    }

    /// The two ranges of directions, each anticlockwise, in which it admits nothing beyond that reach.
    pub fn refused_directions(&self) -> [[Flat; 2]; 2] {
        let [from, to] = [self.from, self.to].map(flat::turned_left);
        let opposite = |v: Flat| v.map(|x| -x);
        [[opposite(to), from], [to, opposite(from)]]
    }

    fn middle(&self) -> Flat {
        let sum = flat::step(self.from, self.to, 1.0);
        let length = flat::norm(sum);
        if length > 1e-6 {
            [sum[0] / length, sum[1] / length]
        } else {
            flat::turned_left(self.from)
        }
    }

    /// Adds this arc, of up to half a turn, in pieces whose ends' cosine is at least `cosine`.
    fn push_pieces(self, cosine: f64, corners: &mut Vec<Self>) {
        if flat::dot(self.from, self.to) >= cosine {
            corners.push(self);
        } else {
            self.halves()
                .into_iter()
                .for_each(|half| half.push_pieces(cosine, corners));
        }
    }
}

/// The corners of a circle: twelve would add 2.3% to a way round it, these sixteen add 1.3%.
pub fn of_circle(centre: Flat, radius: f64) -> Vec<Corner> {
    /// Just under the cosine of a sixteenth of a turn.
    const COSINE: f64 = 0.92;
    let mut corners = Vec::new();
    for (from, to) in [([1.0, 0.0], [-1.0, 0.0]), ([-1.0, 0.0], [1.0, 0.0])] {
        Corner {
            centre,
            radius,
            from,
            to,
        }
        .push_pieces(COSINE, &mut corners);
    }
    corners
}

/// The corners `radius` away from a ring, wherever the outside of a bend `is_open`.
///
/// Asking at each bend, and not going by the ring's direction, also serves one that crosses itself.
pub fn of_ring(ring: &[Flat], radius: f64, is_open: impl Fn(Flat) -> bool) -> Vec<Corner> {
    /// Just under the cosine of a right angle: one bend is enough for the corner of a box.
    const COSINE: f64 = -1e-6;
    /// How far outside a bend to ask, in metres.
    const JUST_OUTSIDE: f64 = 1e-6;
    if let [point] = ring {
        return of_circle(*point, radius);
    }
    let mut corners = Vec::new();
    for (centre, before, after) in bends_of(ring) {
        let doubles_back = flat::dot(before, after) < -1.0 + 1e-12;
        let (from, to) = match flat::cross(before, after) {
            turn if turn > 0.0 || doubles_back => (before, after),
            turn if turn < 0.0 => (after.map(|x| -x), before.map(|x| -x)),
            _ => continue,
        };
        let corner = Corner {
            centre,
            radius,
            from,
            to,
        };
        if is_open(flat::step(centre, corner.middle(), JUST_OUTSIDE)) {
            corner.push_pieces(COSINE, &mut corners);
        }
    }
    corners
}
