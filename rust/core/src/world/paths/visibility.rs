//! The corners of a world of walls, and which of them a shortest path can bend at after which.

use super::horizon::Horizon;
use crate::parallel;
use crate::world::bvh::Bvh;
use crate::world::corner::{Corner, Fit};
use crate::world::flat::{self, raise, Flat};
use crate::world::{Aabb, World};
use std::ops::Range;

/// The corners that can be seen from a place, by number, and how far each is.
pub type Links = Vec<(u32, f64)>;

/// The free corners of a world whose solids all stand at height 0.
pub struct Corners<'a> {
    walls: &'a World,
    /// Each with its tip.
    all: Vec<(Flat, Corner)>,
    /// For each solid, the numbers of its corners.
    by_solid: Vec<Range<usize>>,
    /// Over the solids, by the boxes round their corners' tips.
    index: Bvh,
}

impl<'a> Corners<'a> {
    /// Those that are `wanted`; `None` if they are more than `most`.
    pub fn new(walls: &'a World, wanted: impl Fn(&Corner) -> bool, most: usize) -> Option<Self> {
        let (mut all, mut by_solid, mut boxes) = (Vec::new(), Vec::new(), Vec::new());
        for solid in &walls.solids {
            let first = all.len();
            for corner in solid.corners().iter().filter(|corner| wanted(corner)) {
                add_free(walls, corner, &mut all);
                if all.len() > most {
                    return None;
                }
            }
            by_solid.push(first..all.len());
            // A solid with no free corner still hides others, so it too needs a place.
            let tips = all[first..].iter().map(|&(tip, _)| raise(tip, 0.0));
            boxes.push(Aabb::around(tips.chain([solid.bounds().nearest([0.0; 3])])));
        }
        Some(Self {
            walls,
            all,
            by_solid,
            index: Bvh::new(boxes),
        })
    }

    /// Where paths bend at each.
    pub fn tips(&self) -> Vec<Flat> {
        self.all.iter().map(|&(tip, _)| tip).collect()
    }

    /// The corners that a shortest path from a free place can bend at first.
    pub fn links_from(&self, place: Flat) -> Links {
        self.links(place, Horizon::new(place), &|_, _| true)
    }

    /// For each corner, those that a shortest path can bend at next.
    pub fn links_between(&self) -> Vec<Links> {
        let mut all = parallel::map(self.all.len(), 1, |number| self.links_north(number));
        let counts: Vec<usize> = all.iter().map(Vec::len).collect();
        for (number, count) in counts.into_iter().enumerate() {
            for position in 0..count {
                let (other, length) = all[number][position];
                all[other as usize].push((number as u32, length));
            }
        }
        all
    }

    /// Half of a corner's links, so that each is sought from one end only.
    fn links_north(&self, number: usize) -> Links {
        const WEST_TO_EAST: [Flat; 2] = [[-1.0, 0.0], [1.0, 0.0]];
        let (tip, corner) = self.all[number];
        let mut horizon = Horizon::new(tip);
        horizon.hide(WEST_TO_EAST, 0.0);
        for directions in corner.refused_directions() {
            horizon.hide(directions, corner.inner_reach().powi(2));
        }
        self.links(tip, horizon, &|other, offset| {
            (offset[1], other) > (0.0, number) && corner.admits(offset)
        })
    }

    /// The corners in sight of `eye` that admit a line from it, and are `wanted` by number and offset.
    fn links(
        &self,
        eye: Flat,
        mut horizon: Horizon,
        wanted: &dyn Fn(usize, Flat) -> bool,
    ) -> Links {
        let mut candidates = Vec::new();
        self.index.outwards(raise(eye, 0.0), |bounds, solid| {
            let is_in_view = !horizon.hides_box(bounds);
            if let Some(solid) = solid.filter(|_| is_in_view) {
                candidates.extend(self.by_solid[solid].clone());
                horizon.add(self.walls.solid(solid));
            }
            is_in_view
        });
        let link = |number: usize| {
            let (tip, corner) = &self.all[number];
            let offset = flat::sub(*tip, eye);
            let is_link = corner.admits(offset)
                && wanted(number, offset)
                && !horizon.hides(*tip)
                && self.walls.unobstructed(raise(eye, 0.0), raise(*tip, 0.0));
            is_link.then(|| (number as u32, flat::norm(offset)))
        };
        candidates.into_iter().filter_map(link).collect()
    }
}

/// Adds the corner if it is a free place, and finer ones if it is crowded.
fn add_free(walls: &World, corner: &Corner, corners: &mut Vec<(Flat, Corner)>) {
    match corner.fit(walls, 0.0) {
        Fit::Open if walls.is_free(raise(corner.tip(), 0.0)) => {
            corners.push((corner.tip(), *corner))
        }
        Fit::Crowded => corner
            .halves()
            .iter()
            .for_each(|half| add_free(walls, half, corners)),
        Fit::Open | Fit::Buried(_) => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::{Body, Footprint, Polygon, Prism, Solid};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// On whole metres, so that lines often run along edges and through corners.
    fn wall() -> impl Strategy<Value = Solid> {
        let metres = |range: Range<i32>| prop::array::uniform2(range.prop_map(f64::from));
        (0..4, metres(0..30), metres(1..4), metres(-9..9)).prop_map(|(kind, at, size, far)| {
            let [near, far] = [size, far].map(|offset| flat::step(at, offset, 1.0));
            let upright = |footprint| Body::Prism(Prism::new(footprint, None, None));
            let body = match kind {
                0 => Body::Prism(Prism::cuboid(raise(at, -1.0), raise(near, 1.0))),
                1 => upright(Footprint::Disc {
                    centre: at,
                    radius: size[0] / 2.0,
                }),
                2 => upright(Footprint::Polygon(Polygon::new(vec![vec![at, near, far]]))),
                _ => Body::Rod(raise(at, 0.0), raise(far, 0.0)),
            };
            Solid::new(body, 0.5)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

        #[test]
        fn the_links_are_those_of_testing_every_pair(walls in prop::collection::vec(wall(), 0..25)) {
            let world = World::new(Aabb::EVERYWHERE, 0.0, 0.5).adding(walls);
            let corners = Corners::new(&world, |_| true, usize::MAX).unwrap();
            for (number, links) in corners.links_between().into_iter().enumerate() {
                let (eye, corner) = corners.all[number];
                let is_link = |&other: &usize| {
                    let (tip, there) = corners.all[other];
                    let offset = flat::sub(tip, eye);
                    other != number && corner.admits(offset) && there.admits(offset)
                        && world.unobstructed(raise(eye, 0.0), raise(tip, 0.0))
                };
                let mut found: Vec<_> = links.iter().map(|&(other, _)| other as usize).collect();
                found.sort_unstable();
                prop_assert_eq!(found, (0..corners.all.len()).filter(is_link).collect::<Vec<_>>());
            }
        }
    }
}
