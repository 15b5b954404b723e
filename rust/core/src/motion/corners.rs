//! Wide bends for the corners of a skeleton.
//!
//! The quickest bend is a parabola, in which the acceleration is constant. If the unit direction changes
//! by `turn`, one that begins `turn * u² / (2 * acceleration)` before its vertex is flown at the speed `u`,
//! and passes `turn / 4` of that length inside the vertex. Where that is too far inside, the vertex is
//! first moved outwards: the path swings wide.
//!
//! A bend is given as a polyline of its tangents. The slight rounding of those corners in flight, by
//! [`CORNER_CUT`], makes the parabola of it again.

use super::curve::CORNER_CUT;
use super::limits::{greatest, span_within, Limits};
use super::skeleton::{direction, simplified, Numbered, Timed, Vertex};
use crate::geometry::{add, distance, project, scale, sub, Point};
use crate::world::TOLERANCE;

/// Metres by which a path may leave its straight legs, other than along a line.
pub const ELBOW_ROOM: f64 = 1.0;
/// The shares of a swing that are tried, until one is allowed.
const SWINGS: [f64; 2] = [1.0, 0.5];
/// After this many tries in which a wide swing has missed its vertex, none swings beyond its leeway.
const MOST_TRIES: usize = 3;

/// A skeleton with its bends.
#[derive(Clone, Debug)]
pub struct Rounded {
    /// The polyline.
    pub points: Vec<Timed>,
    /// Where it passes each vertex of the skeleton, as an index into `points` with a fraction. Never falling.
    pub passes: Vec<f64>,
}

impl Rounded {
    /// Rounds a skeleton, which is not empty, as far as its speeds need and its leeways let it.
    ///
    /// The ends stay. Each side of the answer is part of a side of the skeleton, or of one that is `allowed`.
    pub fn new(
        vertices: &[Vertex],
        limits: &Limits,
        allowed: impl Fn(Timed, Timed) -> bool,
    ) -> Self {
        let mut skeleton = simplified(vertices, limits, &allowed);
        let mut tries = 0;
        loop {
            let rounded = Self::of(&skeleton, vertices, limits, &allowed);
            // A swing beyond the leeway counts on a bend that comes back, for which there may be no room.
            let is_missed = |&(number, vertex): &Numbered| {
                let gap = distance(rounded.at(rounded.passes[number]).at, vertex.point.at);
                vertex.swing > vertex.leeway && gap > vertex.leeway + TOLERANCE
            };
            if !skeleton.iter().any(is_missed) {
                return rounded;
            }
            tries += 1;
            for each in &mut skeleton {
                if tries == MOST_TRIES || is_missed(each) {
                    each.1.swing = each.1.swing.min(each.1.leeway);
                }
            }
        }
    }

    /// Swings and bends for what `simplified` has left of the vertices.
    fn of(
        skeleton: &[Numbered],
        vertices: &[Vertex],
        limits: &Limits,
        allowed: &impl Fn(Timed, Timed) -> bool,
    ) -> Self {
        let mut apexes: Vec<Timed> = skeleton.iter().map(|(_, vertex)| vertex.point).collect();
        for (index, corner) in corners(skeleton, &apexes, limits).iter().enumerate() {
            if let Some(apex) = corner.and_then(|corner| corner.swung(&apexes, index, allowed)) {
                apexes[index] = apex;
            }
        }
        let mut rounded = Self {
            points: Vec::new(),
            passes: Vec::with_capacity(vertices.len()),
        };
        for (index, corner) in corners(skeleton, &apexes, limits).iter().enumerate() {
            let first = rounded.points.len();
            match corner {
                Some(corner) => rounded.points.extend(corner.bend(corner.widest(allowed))),
                None => rounded.points.push(apexes[index]),
            }
            let middle = (first + rounded.points.len() - 1) as f64 / 2.0;
            for left_out in &vertices[rounded.passes.len()..skeleton[index].0] {
                rounded.pass(left_out.point.at, middle);
            }
            rounded.passes.push(middle);
        }
        rounded
    }

    /// The point at an index with a fraction.
    pub fn at(&self, index: f64) -> Timed {
        let before = self.points[index as usize];
        match index.fract() {
            0.0 => before,
            share => before.towards(self.points[index as usize + 1], share),
        }
    }

    /// Adds the pass that is nearest to `place`, from the last one up to `until`.
    fn pass(&mut self, place: Point, until: f64) {
        let from = self.passes[self.passes.len() - 1];
        let nearest = (from as usize..until.ceil() as usize).map(|side| {
            let share = project(place, self.points[side].at, self.points[side + 1].at);
            (side as f64 + share).clamp(from, until)
        });
        let gap = |&index: &f64| distance(self.at(index).at, place).to_bits();
        self.passes.push(nearest.min_by_key(gap).unwrap_or(from));
    }
}

/// How far before its vertex a bend begins that passes `depth` inside it.
pub(super) fn reach_of_depth(depth: f64, turn: f64) -> f64 {
    4.0 * depth / turn
}

/// A vertex at which the skeleton turns. The *reach* of a bend is how far before its vertex it begins.
#[derive(Clone, Copy)]
struct Corner {
    vertex: Vertex,
    /// The vertex where it has been moved to, between its neighbours.
    legs: [Timed; 3],
    /// The change of the unit direction, and its size.
    inwards: Point,
    turn: f64,
    /// The reach of the bend that is entered at full speed.
    needed: f64,
    /// The greatest reach that is of use, and for which the sides have room.
    reach: f64,
}

/// The corner at each of the `apexes`, which are the skeleton's vertices as they have been moved.
fn corners(skeleton: &[Numbered], apexes: &[Timed], limits: &Limits) -> Vec<Option<Corner>> {
    let corner = |index: usize| {
        let legs = [
            *apexes.get(index.checked_sub(1)?)?,
            apexes[index],
            *apexes.get(index + 1)?,
        ];
        Corner::new(skeleton[index].1, skeleton[index + 1].1.speed, legs, limits)
    };
    let mut corners: Vec<_> = (0..apexes.len()).map(corner).collect();
    let claims: Vec<_> = corners
        .iter()
        .map(|corner| corner.map_or((0.0, 0.0), |corner| (corner.turn, corner.reach)))
        .collect();
    // Two corners share their side as they turn, which gives them one curvature; but what one does not
    // use is the other's.
    for (index, corner) in corners.iter_mut().enumerate() {
        let Some(corner) = corner else { continue };
        for neighbour in [index - 1, index + 1] {
            let (side, (turn, reach)) = (
                distance(apexes[index].at, apexes[neighbour].at),
                claims[neighbour],
            );
            let share = side * corner.turn / (corner.turn + turn);
            corner.reach = corner.reach.min(share.max(side - reach));
        }
    }
    corners
}

impl Corner {
    fn new(vertex: Vertex, onward_speed: f64, legs: [Timed; 3], limits: &Limits) -> Option<Self> {
        let arriving = direction(legs[0].at, legs[1].at)?;
        let leaving = direction(legs[1].at, legs[2].at)?;
        let (inwards, turn) = (sub(leaving, arriving), distance(leaving, arriving));
        let speed = (vertex.speed.min(limits.speed_along(arriving)))
            .min(onward_speed.min(limits.speed_along(leaving)));
        let needed = turn * speed * speed / (2.0 * limits.acceleration);
        // A parabola is slowest in its middle. One that is wider by this ratio is at full speed even there.
        let widening = 1.0 / (1.0 - turn * turn / 4.0).max(f64::EPSILON);
        (turn > 1e-9 && vertex.leeway > 0.0).then(|| Self {
            vertex,
            legs,
            inwards,
            turn,
            needed,
            reach: (needed * widening).min(reach_of_depth(vertex.leeway + vertex.swing, turn)),
        })
    }

    /// The corners of the bend with that reach.
    fn bend(&self, reach: f64) -> impl Iterator<Item = Timed> {
        let [before, apex, after] = self.legs;
        let [start, end] =
            [before, after].map(|to| apex.towards(to, reach / distance(apex.at, to.at)));
        // Each of so many corners is cut by the whole bend's depth over the square of their number.
        let count = (self.turn * reach / (4.0 * CORNER_CUT))
            .sqrt()
            .ceil()
            .max(1.0);
        (0..count as usize).map(move |index| {
            if count == 1.0 {
                return apex;
            }
            // Where the tangents at two parameters meet.
            let [one, next] = [index, index + 1].map(|each| each as f64 / count);
            (start.towards(apex, one)).towards(apex.towards(end, one), next)
        })
    }

    /// The greatest reach that keeps the leeway and is allowed.
    fn widest(&self, allowed: &impl Fn(Timed, Timed) -> bool) -> f64 {
        let moved = sub(self.legs[1].at, self.vertex.point.at);
        let (_, within_leeway) = span_within(moved, scale(self.inwards, 0.25), self.vertex.leeway);
        greatest(0.0, self.reach.min(within_leeway).max(0.0), |reach| {
            let mut sides = self.bend(reach).zip(self.bend(reach).skip(1));
            sides.all(|(from, to)| allowed(from, to))
        })
    }

    /// The vertex moved outwards by as much as its bend lacks in depth, if that is allowed.
    fn swung(
        &self,
        apexes: &[Timed],
        index: usize,
        allowed: &impl Fn(Timed, Timed) -> bool,
    ) -> Option<Timed> {
        let wanted = self.needed.min(self.reach);
        if self.vertex.swing == 0.0 || self.turn * wanted / 4.0 <= CORNER_CUT {
            return None;
        }
        let lacking = self.turn * (wanted - self.widest(allowed)) / 4.0;
        let (apex, swing) = (
            apexes[index],
            scale(self.inwards, -lacking.min(self.vertex.swing) / self.turn),
        );
        let moved = SWINGS.map(|share| Timed {
            at: add(apex.at, scale(swing, share)),
            ..apex
        });
        let fits = |&to: &Timed| allowed(apexes[index - 1], to) && allowed(to, apexes[index + 1]);
        moved.into_iter().filter(|_| lacking > 0.0).find(fits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point_to_segment;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// Steps of very different lengths, some of them none, with leeways that include none.
    fn skeleton() -> impl Strategy<Value = Vec<Vertex>> {
        let sizes = prop::sample::select(vec![0.0, 0.05, 1.0, 1.0, 10.0]);
        let leeways = prop::sample::select(vec![0.0, 0.1, 1.5, 1.5]);
        let step = (prop::array::uniform3(-3..=3), sizes, leeways);
        prop::collection::vec(step, 1..12).prop_map(|steps| {
            let mut point = Timed {
                at: [0.0; 3],
                time: 0.0,
            };
            let vertex = |(step, size, leeway): ([i32; 3], f64, f64)| {
                point.at = add(point.at, scale(step.map(f64::from), size));
                point.time += 1.0;
                Vertex {
                    point,
                    speed: 8.0,
                    leeway,
                    swing: leeway.max(1.0),
                    is_guide: false,
                }
            };
            steps.into_iter().map(vertex).collect()
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

        #[test]
        fn the_path_passes_each_vertex_in_turn_and_stays_by_the_sides(vertices in skeleton()) {
            let rounded = Rounded::new(&vertices, &Limits::new(2.5, 4.0, 2.5, 1.5), |_, _| true);
            prop_assert!(rounded.passes.is_sorted());
            prop_assert!(rounded.points.is_sorted_by(|a, b| a.time <= b.time + 1e-9));
            for (vertex, &pass) in vertices.iter().zip(&rounded.passes) {
                prop_assert!(distance(rounded.at(pass).at, vertex.point.at) <= vertex.leeway + 1e-6);
            }
            for point in &rounded.points {
                let sides = vertices.iter().zip(vertices.iter().skip(1).chain(vertices.last()));
                let mut gaps = sides.map(|(a, b)| point_to_segment(point.at, a.point.at, b.point.at));
                prop_assert!(gaps.any(|gap| gap <= 1.5 + 1e-6));
            }
        }

        #[test]
        fn where_nothing_is_allowed_the_skeleton_stays(vertices in skeleton()) {
            let rounded = Rounded::new(&vertices, &Limits::new(2.5, 4.0, 2.5, 1.5), |_, _| false);
            prop_assert_eq!(rounded.points, vertices.iter().map(|vertex| vertex.point).collect::<Vec<_>>());
        }
    }
}
