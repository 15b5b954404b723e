//! Where a drone may be: exact geometry behind a spatial index, and paths through it.

mod aabb;
mod blocks;
mod bvh;
mod corner;
mod escape;
mod flat;
mod heights;
mod lattice;
mod map;
mod paths;
mod polygon;
mod prism;
mod solid;

pub use aabb::{Aabb, FAR};
pub use blocks::Block;
pub use heights::{DrawnLeg, SafeHeights};
pub use map::{Boxes, Map, MapCells, Placement};
pub use paths::smooth;
pub use polygon::Polygon;
pub use prism::{Footprint, Prism};
pub use solid::{Body, Solid};

use crate::geometry::Point;
use aabb::Probe;
pub(crate) use bvh::Bvh;
use lattice::ladder::Ladder;
use std::sync::{Arc, OnceLock};

/// Rounding may bring a point this much nearer than allowed, in metres.
pub const TOLERANCE: f64 = 1e-9;
/// What reaches no higher than this above the foot of a column is the surface stood on, in metres.
const UNDERFOOT: f64 = 0.1;

/// What stands in the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocker {
    /// The bounds, the ground, the floor or the ceiling.
    Limits,
    /// The solid with this number, counted in the order added.
    Solid(usize),
}

/// How paths are to be searched for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Search {
    /// Paths pay for passing this near an obstacle, in metres; 0 for the shortest paths.
    pub risk_radius: f64,
    /// The spacing of the first lattice tried, in metres; `None` to have it chosen.
    pub resolution: Option<f64>,
}

/// The fixed things that drones keep away from. Immutable, and cheap to clone.
///
/// ```
/// use covey_core::world::{Aabb, Body, Prism, Solid, World};
/// let wall = Prism::cuboid([4., -50., 0.], [6., 50., 3.]);
/// let world = World::new(Aabb::EVERYWHERE, 0.0, 1.0).adding([Solid::new(Body::Prism(wall), 1.0)]);
/// let path = world.path([0., 0., 2.], [10., 0., 2.]).unwrap();
/// assert!(path[1][2] > 3.0, "over the wall is shorter than round it");
/// ```
#[derive(Clone)]
pub struct World {
    limits: Aabb,
    ground: f64,
    clearance: f64,
    heights: SafeHeights,
    solids: Vec<Arc<Solid>>,
    /// Over the solids' boxes, each grown by the distance to be kept.
    index: Arc<Bvh>,
    map: Option<Arc<Map>>,
    search: Search,
    ladder: Ladder,
    wary: OnceLock<Arc<World>>,
}

impl World {
    /// An empty world. Centres stay inside `limits`, and detours `clearance` above the `ground`.
    pub fn new(limits: Aabb, ground: f64, clearance: f64) -> Self {
        Self {
            limits,
            ground,
            clearance,
            heights: SafeHeights::ANY,
            solids: Vec::new(),
            index: Arc::default(),
            map: None,
            search: Search::default(),
            ladder: Ladder::default(),
            wary: OnceLock::new(),
        }
    }

    /// This world with safe heights. Call [`World::searching`] afterwards.
    pub fn with_heights(self, heights: SafeHeights) -> Self {
        Self { heights, ..self }
    }

    /// This world with more solids, numbered after those that it has.
    pub fn adding(&self, solids: impl IntoIterator<Item = Solid>) -> Self {
        let added = solids.into_iter().map(Arc::new);
        let solids: Vec<_> = self.solids.iter().cloned().chain(added).collect();
        let index = Arc::new(Bvh::new(
            solids.iter().map(|solid| solid.bounds().grown(solid.keep)),
        ));
        Self {
            solids,
            index,
            heights: self.heights.clone(),
            map: self.map.clone(),
            ladder: self.ladder.renewed(),
            wary: OnceLock::new(),
            ..*self
        }
    }

    /// This world with a map: a solid for its occupied cells, then one for any space that it forbids.
    ///
    /// Drones stay `margin` away from forbidden space. Call [`World::searching`] afterwards.
    pub fn with_map(&self, map: Arc<Map>, margin: f64) -> Self {
        let occupied = Solid::new(Body::Occupied(Arc::clone(&map.occupied)), self.clearance);
        let forbidden = map
            .forbidden
            .clone()
            .map(|boxes| Solid::new(Body::Forbidden(boxes), margin));
        Self {
            map: Some(map),
            ..self.adding([occupied].into_iter().chain(forbidden))
        }
    }

    /// This world, ready to search through its map and to weigh risk around the `places` of a mission.
    pub fn searching(mut self, search: Search, places: &[Point]) -> Self {
        self.search = search;
        if search.risk_radius <= self.clearance {
            self.search.risk_radius = 0.0;
        }
        self.ladder = Ladder::new(&self, places);
        self
    }

    /// The box that drones' centres stay inside.
    pub fn limits(&self) -> &Aabb {
        &self.limits
    }

    /// How low drones may be while they move sideways.
    pub fn heights(&self) -> &SafeHeights {
        &self.heights
    }

    /// The distance kept from obstacles, margin included.
    pub fn required_clearance(&self) -> f64 {
        self.clearance
    }

    /// The solid that a [`Blocker::Solid`] names.
    pub fn solid(&self, index: usize) -> &Solid {
        &self.solids[index]
    }

    /// Something that forbids the segment `a`..`b`, which may be a single point.
    #[inline]
    pub fn blocker(&self, a: Point, b: Point) -> Option<Blocker> {
        let limits = self.limits.grown(TOLERANCE);
        if !(limits.contains(a) && limits.contains(b)) {
            return Some(Blocker::Limits);
        }
        self.solids_near(a, b)
            .find(|&index| self.solids[index].blocks(a, b))
            .map(Blocker::Solid)
    }

    /// Whether a drone may be at `point`.
    pub fn is_free(&self, point: Point) -> bool {
        self.unobstructed(point, point)
    }

    /// Whether a drone may fly straight from `a` to `b`.
    pub fn clear(&self, a: Point, b: Point) -> bool {
        self.heights.allow(a, b) && self.unobstructed(a, b)
    }

    /// As `clear`, for a side of a bend, which is too short for being upright to excuse it.
    pub fn suits_a_bend(&self, a: Point, b: Point) -> bool {
        self.heights.admit(a) && self.heights.admit(b) && self.clear(a, b)
    }

    /// As `clear`, at any height within the limits: for a task's own line, and for room to brake in.
    pub fn unobstructed(&self, a: Point, b: Point) -> bool {
        self.blocker(a, b).is_none()
    }

    /// As `unobstructed`, but the segment may come `slack` metres nearer to anything than is to be kept.
    pub fn unobstructed_but_for(&self, a: Point, b: Point, slack: f64) -> bool {
        let limits = self.limits.grown(slack + TOLERANCE);
        let is_passed = |solid: &Solid| {
            let least = (solid.keep - slack).max(Solid::LEAST_KEEP);
            !solid.blocks(a, b) || solid.distance(a, b, solid.keep) >= least
        };
        let mut near = self.solids_near(a, b).map(|index| self.solid(index));
        limits.contains(a) && limits.contains(b) && near.all(is_passed)
    }

    /// As `unobstructed`, for take-off and landing: no lower limit, and no clearance from what is underfoot.
    pub fn column_clear(&self, a: Point, b: Point) -> bool {
        let surface = a[2].min(b[2]) + UNDERFOOT;
        self.is_column_within_limits(a, b) && self.column_blockers(a, b, surface).next().is_none()
    }

    /// Whether every segment of the path is `unobstructed`.
    fn is_unobstructed_path(&self, path: &[Point]) -> bool {
        path.windows(2).all(|leg| self.unobstructed(leg[0], leg[1]))
    }

    /// The lesser of `limit` and the distance from `a`..`b` to the nearest obstacle or keep-out zone.
    pub fn clearance(&self, a: Point, b: Point, limit: f64) -> f64 {
        let probe = Probe::new(a, b);
        self.index.least(
            limit,
            |bounds, least| probe.touches(bounds, least),
            |index, least| match self.solid(index) {
                solid if solid.is_obstacle() => solid.distance(a, b, least),
                _ => least,
            },
        )
    }

    /// The solids that may be too near to `a`..`b`.
    #[inline]
    fn solids_near(&self, a: Point, b: Point) -> impl Iterator<Item = usize> + '_ {
        let probe = Probe::new(a, b);
        self.index
            .matching(move |bounds| probe.touches(bounds, 0.0))
    }

    /// Whether a take-off or landing keeps all limits but the lower one.
    fn is_column_within_limits(&self, a: Point, b: Point) -> bool {
        let limits = self
            .limits
            .between_heights(-FAR, self.limits.high[2])
            .grown(TOLERANCE);
        limits.contains(a) && limits.contains(b)
    }

    /// The solids that are too near to `a`..`b`, leaving out what reaches no higher than `surface`.
    fn column_blockers(&self, a: Point, b: Point, surface: f64) -> impl Iterator<Item = &Solid> {
        let near = self.solids_near(a, b).map(|index| self.solid(index));
        near.filter(move |solid| solid.blocks_above(a, b, surface))
    }

    /// The least height of a detour: within the limits, safe somewhere, and not skimming the ground.
    fn lowest_cruise(&self) -> f64 {
        self.limits.low[2]
            .max(self.ground + self.clearance)
            .max(self.heights.lowest())
    }

    /// Whether a detour may be flown at this height.
    pub fn is_cruising_height(&self, up: f64) -> bool {
        self.lowest_cruise() <= up && up <= self.limits.high[2] && up < FAR
    }

    /// Whether a drone may be sent to `point` though it has no stop there: it is free, and not low.
    pub fn is_open_air(&self, point: Point) -> bool {
        !self.heights.is_low(point) && self.is_free(point)
    }

    /// Whether the solid is the same at every height within the limits.
    fn is_wall(&self, solid: &Solid) -> bool {
        match &solid.body {
            Body::Prism(prism) => {
                prism.bottom <= self.limits.low[2] && prism.top >= self.limits.high[2]
            }
            Body::Outside(_) => true,
            Body::Rod(..) => false,
            Body::Occupied(_) | Body::Forbidden(_) => self.map().is_some_and(|map| map.is_flat),
        }
    }

    fn map(&self) -> Option<&Map> {
        self.map.as_deref()
    }

    fn risk_radius(&self) -> f64 {
        self.search.risk_radius
    }

    fn weighs_risk(&self) -> bool {
        self.search.risk_radius > 0.0
    }

    fn resolution(&self) -> Option<f64> {
        self.search.resolution
    }

    /// The same world with the risk radius as its clearance; `None` if risk is not weighed.
    fn wary(&self) -> Option<&World> {
        let widened = |solid: &Arc<Solid>| {
            let keep = if solid.is_obstacle() {
                self.risk_radius()
            } else {
                solid.keep
            };
            Solid::new(solid.body.clone(), keep)
        };
        let build = || {
            Arc::new(
                World::new(self.limits, self.ground, self.clearance)
                    .with_heights(self.heights.clone())
                    .adding(self.solids.iter().map(widened)),
            )
        };
        self.weighs_risk().then(|| &**self.wary.get_or_init(build))
    }
}
