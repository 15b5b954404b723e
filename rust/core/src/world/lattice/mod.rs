//! The world sampled on a mesh, for what a visibility graph cannot do: maps, risk and odd corners.
//!
//! A lattice only suggests a path. What is handed on is always checked against the exact geometry.

pub mod ladder;
mod mesh;
mod query;
mod raster;
mod repairs;
mod risk;
mod spacing;

pub use query::Mode;

use super::{Solid, World};
use crate::geometry::{distance, lerp, Point};
use crate::grid::{Cell, Cells, CostMap, Grid};
use mesh::Mesh;
use repairs::Repairs;
use std::sync::Arc;

/// The nodes of a mesh that are free in one world, and what they cost.
#[derive(Clone)]
pub struct Lattice {
    mesh: Mesh,
    /// The nodes that are free and not unknown; `None` if risk is weighed, when every search is D*+.
    known: Option<Grid>,
    /// All free nodes; `None` if nothing is unknown and risk is not weighed.
    cost_map: Option<Arc<CostMap>>,
    /// Shared with the lattices made from this one by adding solids.
    repairs: Arc<Repairs>,
}

impl Lattice {
    /// The world's limits, what its map leaves unknown, and these of its solids.
    fn new(world: &World, mesh: Mesh, solids: &[Arc<Solid>]) -> Self {
        let mut free = Cells::all(mesh.layout);
        let mut block = |first, last| free.fill(first, last, false);
        raster::outside(&mesh, world.limits(), &mut block);
        take_nodes(world, &mesh, solids, &mut block);
        let (mut known, mut cost_map) = (free.clone(), CostMap::new(free));
        let mut has_unknown = false;
        for run in unknown_nodes(world, &mesh).iter().flat_map(Cells::runs) {
            known.bits.fill(run.start, run.len(), false);
            cost_map.raise(run, std::iter::repeat(risk::UNKNOWN));
            has_unknown = true;
        }
        add_risk(world, &mesh, solids, &mut cost_map);
        Self {
            mesh,
            known: (!world.weighs_risk()).then(|| Grid::new(known)),
            cost_map: (has_unknown || world.weighs_risk()).then(|| Arc::new(cost_map)),
            repairs: Arc::default(),
        }
    }

    /// This lattice with more of the world's solids. The work is in proportion to their size.
    fn adding(mut self, world: &World, solids: &[Arc<Solid>]) -> Self {
        let mut cost_map = self.cost_map.as_mut().map(Arc::make_mut);
        take_nodes(world, &self.mesh, solids, &mut |first, last| {
            if let Some(known) = &mut self.known {
                known.fill(first, last, false);
            }
            if let Some(cost_map) = &mut cost_map {
                cost_map.free.fill(first, last, false);
            }
        });
        if let Some(cost_map) = cost_map {
            add_risk(world, &self.mesh, solids, cost_map);
        }
        self
    }

    /// What risk and unknown space add to the cost of a path, in metres of plain flight.
    pub fn penalty(&self, path: &[Point]) -> f64 {
        let Some(cost_map) = &self.cost_map else {
            return 0.0;
        };
        let weight = |p| {
            self.mesh
                .node_at(p)
                .map_or(0, |node| cost_map.weight(self.mesh.layout.index(node)))
        };
        let of_leg = |leg: &[Point]| {
            let length = distance(leg[0], leg[1]);
            let samples = (2.0 * length / self.mesh.spacing[0]).ceil().max(1.0);
            let at = |sample: u32| lerp(leg[0], leg[1], (f64::from(sample) + 0.5) / samples);
            let sum: u64 = (0..samples as u32)
                .map(|sample| u64::from(weight(at(sample))))
                .sum();
            sum as f64 / samples * length / 2.0
        };
        path.windows(2).map(of_leg).sum()
    }

    /// Whether `new` runs no more risk than `old`, but for rounding.
    pub fn is_no_riskier(&self, old: &[Point], new: &[Point]) -> bool {
        const ROUNDING: f64 = 1e-9;
        let penalty = self.penalty(new);
        penalty == 0.0 || penalty <= self.penalty(old) * (1.0 + ROUNDING)
    }
}

/// The solids that a mesh shows: in a plan view, only walls.
fn shown<'a>(
    world: &'a World,
    mesh: &'a Mesh,
    solids: &'a [Arc<Solid>],
) -> impl Iterator<Item = &'a Solid> {
    let all = solids.iter().map(Arc::as_ref);
    all.filter(|solid| !mesh.is_plan_view || world.is_wall(solid))
}

/// Calls `take` with the first and last node of boxes that hold all those too near the solids.
fn take_nodes(world: &World, mesh: &Mesh, solids: &[Arc<Solid>], take: &mut dyn FnMut(Cell, Cell)) {
    for solid in shown(world, mesh, solids) {
        raster::near_solid(mesh, solid, solid.keep, take);
    }
}

/// Raises the weights near those of the solids that can be collided with, if risk is weighed.
fn add_risk(world: &World, mesh: &Mesh, solids: &[Arc<Solid>], cost_map: &mut CostMap) {
    if world.weighs_risk() {
        let obstacles = shown(world, mesh, solids).filter(|solid| solid.is_obstacle());
        risk::add(mesh, obstacles, world.risk_radius(), cost_map);
    }
}

/// The nodes that the map says nothing of; `None` unless such space is costly.
fn unknown_nodes(world: &World, mesh: &Mesh) -> Option<Cells> {
    let known = world.map()?.known.as_ref()?;
    let mut unknown = Cells::all(mesh.layout);
    for (first, last) in known.iter().map(|aabb| raster::overlapping(mesh, aabb)) {
        unknown.fill(first, last, false);
    }
    Some(unknown)
}
