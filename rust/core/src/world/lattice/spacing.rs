//! Where meshes are laid, and how fine they are. However large the site, their nodes are counted.

use super::mesh::Mesh;
use crate::geometry::Point;
use crate::world::map::{Map, Placement};
use crate::world::{Aabb, Body, World};

/// Nodes of a first lattice. Searching every one of them takes some tens of milliseconds.
const COARSE_NODES: f64 = 150_000.0;
/// Nodes of a last lattice, and of any flat one that jump points can cross.
const FINE_NODES: f64 = 4_000_000.0;
/// Planes of nodes over a 2D map: its walls need fine rows, but passing over a shape does not.
const PLANES_OVER_FLAT_MAP: f64 = 8.0;
/// Metres above the site that those planes reach, to pass over claims and things found in flight.
const HEADROOM: f64 = 8.0;
/// Among shapes alone, nodes need be no closer than this, in metres.
const FINEST_SPACING: f64 = 0.05;
/// Nodes across the risk radius: more show nothing new, and fewer than the least do not show it.
const NODES_IN_RISK_RADIUS: (f64, f64) = (2.0, 5.0);

/// Shapes this near the places, in metres, are part of the site however close together those are.
const LEAST_SITE_REACH: f64 = 10.0;

/// For each region that a mission's paths may need a lattice in, meshes from coarse to fine.
pub fn for_mission(world: &World, places: &[Point]) -> Vec<Vec<Mesh>> {
    match world.map() {
        Some(map) => over_map(world, map, &site(world, places)),
        None if world.weighs_risk() => vec![for_risk(world, &site(world, places))],
        None => Vec::new(),
    }
}

/// Meshes over a box of the mission's frame, from coarse to fine.
pub fn around(world: &World, aabb: &Aabb) -> Vec<Mesh> {
    let placement = world.map().map_or(Placement::NONE, |map| map.placement);
    let area = Area::new(
        world,
        placement,
        &padded(world, &placement.unplace_box(aabb)),
    );
    let nodes = [COARSE_NODES, (COARSE_NODES * FINE_NODES).sqrt(), FINE_NODES];
    area.meshes(
        area.region.low,
        &nodes.map(|nodes| area.spacing_for(nodes).max(FINEST_SPACING)),
    )
}

/// A box around the places and the shapes among them; with no places, around every shape.
fn site(world: &World, places: &[Point]) -> Aabb {
    let spread = Aabb::around(places.iter().copied());
    let reach = spread.sides().into_iter().fold(LEAST_SITE_REACH, f64::max);
    let near = if places.is_empty() {
        Aabb::EVERYWHERE
    } else {
        spread.grown(reach)
    };
    let shapes = world
        .solids
        .iter()
        .filter(|solid| matches!(solid.body, Body::Prism(_)));
    let parts = shapes.map(|solid| solid.bounds().levelled(world.ground).intersection(&near));
    let site = parts
        .filter(|part| !part.is_empty())
        .fold(spread, |all, part| all.union(&part));
    if site.is_empty() {
        Aabb::around([[0.0, 0.0, world.ground]])
    } else {
        site
    }
}

/// The map itself, then with room to pass outside it, then with the rest of the site.
fn over_map(world: &World, map: &Map, site: &Aabb) -> Vec<Vec<Mesh>> {
    let site = map.placement.unplace_box(site);
    let mut extent = map.extent;
    if map.is_flat {
        let heights = padded(world, &site);
        (extent.low[2], extent.high[2]) = (heights.low[2], heights.high[2] + HEADROOM);
    }
    let mut boxes = Vec::new();
    if map.forbidden.is_some() || map.known.is_some() {
        boxes.push(extent);
    }
    if map.forbidden.is_none() {
        boxes.push(extent.grown(room(world) + 2.0 * map.resolution));
        boxes.push(padded(world, &extent.union(&site)));
    }
    let mut regions = Vec::new();
    for aabb in boxes {
        let area = Area::new(world, map.placement, &aabb);
        if map.is_flat && area.region.sides()[2] > 0.0 {
            let mut level = area;
            level.region.high[2] = level.region.low[2];
            regions.push(
                on_cells(world, map, &level)
                    .into_iter()
                    .map(Mesh::in_plan_view)
                    .collect(),
            );
        }
        regions.push(on_cells(world, map, &area));
    }
    regions
}

/// Meshes whose nodes lie on the centres of the map's cells.
fn on_cells(world: &World, map: &Map, area: &Area) -> Vec<Mesh> {
    let whole_cells =
        |nodes: f64| (area.spacing_for(nodes) / map.resolution).ceil().max(1.0) * map.resolution;
    let first = match world.resolution() {
        Some(wanted) => wanted.max(area.spacing_for(FINE_NODES)),
        None if world.weighs_risk() => {
            let shows_risk = (world.risk_radius() / NODES_IN_RISK_RADIUS.0 / map.resolution)
                .floor()
                * map.resolution;
            shows_risk.clamp(whole_cells(FINE_NODES), whole_cells(COARSE_NODES))
        }
        None if area.region.sides()[2] == 0.0 => whole_cells(FINE_NODES),
        None => whole_cells(COARSE_NODES),
    };
    // At half a cell there are also nodes along the middle of a gap that is an even number of cells wide.
    let half = map.resolution / 2.0;
    let last = if area.spacing_for(FINE_NODES) <= half {
        half
    } else {
        whole_cells(FINE_NODES)
    };
    area.meshes([half; 3], &[first, last])
}

/// Meshes over the site; none if it is too large for them to show the risk radius.
fn for_risk(world: &World, site: &Aabb) -> Vec<Mesh> {
    let area = Area::new(world, Placement::NONE, &padded(world, site));
    let (fewest, most) = NODES_IN_RISK_RADIUS;
    let first = match world.resolution() {
        Some(wanted) => wanted.max(area.spacing_for(FINE_NODES)),
        None => area
            .spacing_for(COARSE_NODES)
            .max(world.risk_radius() / most),
    };
    if first > (world.risk_radius() / fewest).max(world.resolution().unwrap_or(0.0)) {
        return Vec::new();
    }
    area.meshes(
        area.region.low,
        &[first, area.spacing_for(FINE_NODES).max(first / 2.0)],
    )
}

/// How far outside an obstacle a path may want to pass.
fn room(world: &World) -> f64 {
    world.required_clearance().max(world.risk_radius())
}

/// A box with room for ways round what is in it: a quarter of its width, and more than `room`.
fn padded(world: &World, aabb: &Aabb) -> Aabb {
    let [east, north, _] = aabb.sides();
    let mut padded = aabb.grown(2.0 * room(world) + 1.0);
    for k in 0..2 {
        padded.low[k] -= east.max(north) / 4.0;
        padded.high[k] += east.max(north) / 4.0;
    }
    padded
}

/// A box of a frame, cut down to where drones cruise.
#[derive(Clone, Copy)]
struct Area {
    placement: Placement,
    region: Aabb,
    most_planes: f64,
}

impl Area {
    fn new(world: &World, placement: Placement, aabb: &Aabb) -> Self {
        let mut limits = *world.limits();
        limits.low[2] = world.lowest_cruise().min(limits.high[2]);
        let limits = placement.unplace_box(&limits);
        let mut region = aabb.intersection(&limits);
        (region.low[2], region.high[2]) =
            (limits.nearest(aabb.low)[2], limits.nearest(aabb.high)[2]);
        let is_flat = world.map().is_some_and(|map| map.is_flat);
        Self {
            placement,
            region,
            most_planes: if is_flat {
                PLANES_OVER_FLAT_MAP
            } else {
                f64::INFINITY
            },
        }
    }

    /// The level spacing that fills it with about this many nodes.
    fn spacing_for(&self, nodes: f64) -> f64 {
        let [x, y, z] = self.region.sides().map(|side| side.max(0.0));
        let count = |spacing: f64| {
            (x / spacing + 1.0) * (y / spacing + 1.0) * ((z / spacing).min(self.most_planes) + 1.0)
        };
        let mut spacing = FINEST_SPACING / 10.0;
        while count(spacing) > nodes {
            spacing *= 1.02;
        }
        spacing
    }

    /// A mesh at the first spacing, and at each of the others that is finer than the last.
    fn meshes(&self, anchor: Point, spacings: &[f64]) -> Vec<Mesh> {
        let mesh = |spacing: f64| {
            let rise = spacing.max(self.region.sides()[2] / self.most_planes);
            Mesh::new(
                self.placement,
                &self.region,
                anchor,
                [spacing, spacing, rise],
            )
        };
        let mut spacings = spacings.to_vec();
        spacings.dedup_by(|next, last| next >= last);
        spacings
            .into_iter()
            .filter(|_| !self.region.is_empty())
            .filter_map(mesh)
            .collect()
    }
}
