//! Each instant of one motion paired with each instant of another, to find the delays at which they conflict.
//!
//! The pairs form a rectangle, over which both the offset between the drones and the delay that brings a
//! pair about are linear. The conflicting pairs are an ellipse cut by the line of closest approach, a
//! convex set, and its extreme delays lie on the edges of the rectangle cut by that line.

use super::motion::{within, Heading, Motion};
use crate::geometry::{dot, lerp, sub, Point};

/// A rectangle that is cut three times has no more corners.
const MOST_CORNERS: usize = 7;

/// An instant of one motion and an instant of another.
#[derive(Clone, Copy)]
pub struct Pair {
    offset: Point,
    /// The instant of the first.
    pub mine: f64,
    /// By how much the second must be delayed for the two instants to be the same.
    pub delay: f64,
}

impl Pair {
    fn towards(&self, other: &Self, share: f64) -> Self {
        Self {
            offset: lerp(self.offset, other.offset, share),
            mine: self.mine + share * (other.mine - self.mine),
            delay: self.delay + share * (other.delay - self.delay),
        }
    }
}

/// A convex polygon of pairs.
pub struct Pairs {
    corners: [Pair; MOST_CORNERS],
    count: usize,
}

impl Pairs {
    /// Those in which the drones are not drawing apart; `None` if both stand still.
    pub fn closing(first: &Motion, second: &Motion, slack: f64) -> Option<Self> {
        let pair = |mine: f64, theirs: f64| Pair {
            offset: sub(first.at(mine), second.at(theirs)),
            mine,
            delay: mine - theirs,
        };
        let mut corners = [pair(first.start, second.start); MOST_CORNERS];
        corners[1] = pair(first.end, second.start);
        corners[2] = pair(first.end, second.end);
        corners[3] = pair(first.start, second.end);
        let mut pairs = Self { corners, count: 4 };
        match first.heading(second) {
            Heading::Parked => return None,
            Heading::Abreast => {}
            Heading::Along(direction) => pairs.cut(|pair| dot(pair.offset, direction) + slack),
        }
        Some(pairs)
    }

    /// Keeps the part where the linear `side` is negative.
    pub fn cut(&mut self, side: impl Fn(&Pair) -> f64) {
        let (mut kept, mut count) = (self.corners, 0);
        for (a, b) in self.edges() {
            let (here, there) = (side(a), side(b));
            let crossing =
                ((here < 0.0) != (there < 0.0)).then(|| a.towards(b, here / (here - there)));
            for corner in (here < 0.0)
                .then_some(*a)
                .into_iter()
                .chain(crossing)
                .take(MOST_CORNERS - count)
            {
                kept[count] = corner;
                count += 1;
            }
        }
        (self.corners, self.count) = (kept, count);
    }

    /// The ends of the parts of its edges on which the drones are nearer than `radius`.
    pub fn too_near(&self, radius: f64) -> impl Iterator<Item = Pair> + '_ {
        let ends = self.edges().filter_map(move |(a, b)| {
            // From the end at which the second is earlier, so that one that lasts for ever costs no precision.
            let (a, b) = if a.delay >= b.delay { (a, b) } else { (b, a) };
            let (enter, leave) = within(a.offset, sub(b.offset, a.offset), 1.0, radius)?;
            Some([a.towards(b, enter), a.towards(b, leave)])
        });
        ends.flatten()
    }

    fn edges(&self) -> impl Iterator<Item = (&Pair, &Pair)> {
        (0..self.count).map(|index| {
            (
                &self.corners[index],
                &self.corners[(index + 1) % self.count],
            )
        })
    }
}
