//! A world's lattices, in the order in which they are tried: small and coarse ones first.

use super::mesh::Mesh;
use super::{spacing, Lattice, Mode};
use crate::geometry::Point;
use crate::world::aabb::Probe;
use crate::world::{Aabb, World, FAR};
use std::sync::{Arc, OnceLock};

/// A mesh, and its lattice once that is needed.
#[derive(Clone)]
struct Rung {
    mesh: Mesh,
    /// With the solids that the world had at first. Worlds made from it share this.
    base: Arc<OnceLock<Arc<Lattice>>>,
    own: OnceLock<Arc<Lattice>>,
}

/// Lattices, each built on first use.
#[derive(Clone, Default)]
pub struct Ladder {
    /// For each region, from coarse to fine.
    regions: Vec<Vec<Rung>>,
    base_solids: usize,
}

impl Ladder {
    /// Over the world's map, or around the `places` if it has none but weighs risk; otherwise empty.
    pub fn new(world: &World, places: &[Point]) -> Self {
        Self::of(world, spacing::for_mission(world, places))
    }

    /// Over a box of the mission's frame, for one search.
    pub fn around(world: &World, aabb: &Aabb) -> Self {
        Self::of(world, vec![spacing::around(world, aabb)])
    }

    fn of(world: &World, regions: Vec<Vec<Mesh>>) -> Self {
        let rung = |mesh| Rung {
            mesh,
            base: Arc::default(),
            own: OnceLock::new(),
        };
        let regions = regions.into_iter().filter(|meshes| !meshes.is_empty());
        Self {
            regions: regions
                .map(|meshes| meshes.into_iter().map(rung).collect())
                .collect(),
            base_solids: world.solids.len(),
        }
    }

    /// For a world that has gained solids.
    pub fn renewed(&self) -> Self {
        let mut ladder = self.clone();
        ladder
            .regions
            .iter_mut()
            .flatten()
            .for_each(|rung| rung.own = OnceLock::new());
        ladder
    }

    /// The first lattice, if the segment `a`..`b` passes through it or under it, or over a 2D map.
    pub fn first_across(&self, world: &World, a: Point, b: Point) -> Option<&Arc<Lattice>> {
        let rung = self
            .regions
            .iter()
            .flatten()
            .find(|rung| suits(world, &rung.mesh))?;
        let mut among = rung.mesh.extent().grown(rung.mesh.spacing[0]);
        among.low[2] = -FAR;
        if world.map().is_none_or(|map| map.is_flat) {
            among.high[2] = FAR;
        }
        let [a, b] = [a, b].map(|p| rung.mesh.placement.unplace(p));
        Probe::new(a, b)
            .touches(&among, 0.0)
            .then(|| self.lattice(world, rung))
    }

    /// The searches to try, in order. Within a region, known space comes before any that is not.
    pub fn attempts<'a>(
        &'a self,
        world: &'a World,
    ) -> impl Iterator<Item = (&'a Arc<Lattice>, Mode)> {
        let modes = &[Mode::Known, Mode::Weighted][usize::from(world.weighs_risk())..];
        let of_region = move |rungs: &'a Vec<Rung>| {
            modes
                .iter()
                .flat_map(move |&mode| rungs.iter().map(move |rung| (rung, mode)))
        };
        let suitable = self
            .regions
            .iter()
            .flat_map(of_region)
            .filter(|(rung, _)| suits(world, &rung.mesh));
        suitable.map(|(rung, mode)| (self.lattice(world, rung), mode))
    }

    fn lattice<'a>(&self, world: &World, rung: &'a Rung) -> &'a Arc<Lattice> {
        rung.own.get_or_init(|| {
            let (first, added) = world.solids.split_at(self.base_solids);
            let base = rung
                .base
                .get_or_init(|| Arc::new(Lattice::new(world, rung.mesh, first)));
            if added.is_empty() {
                Arc::clone(base)
            } else {
                Arc::new(Lattice::clone(base).adding(world, added))
            }
        })
    }
}

/// Among walls alone a plan view shows all there is; but it hides the risk of anything lower.
fn suits(world: &World, mesh: &Mesh) -> bool {
    let only_walls = || world.solids.iter().all(|solid| world.is_wall(solid));
    if mesh.is_plan_view {
        !world.weighs_risk() || only_walls()
    } else {
        mesh.layout.is_flat() || !world.map().is_some_and(|map| map.is_flat) || !only_walls()
    }
}
