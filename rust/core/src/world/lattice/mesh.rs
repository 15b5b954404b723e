//! Where the nodes of a lattice lie.

use crate::geometry::Point;
use crate::grid::{Cell, Layout};
use crate::world::map::Placement;
use crate::world::{Aabb, TOLERANCE};
use std::ops::RangeInclusive;

/// Evenly spaced nodes in a box of a map's frame. Node `[plane, row, column]` counts z, y and x.
#[derive(Clone, Copy, Debug)]
pub struct Mesh {
    /// The frame.
    pub placement: Placement,
    /// Metres between nodes along x, y and z; the first two are equal.
    pub spacing: Point,
    /// How the nodes are numbered.
    pub layout: Layout,
    /// Whether the one plane of nodes stands for every height, and so shows only walls.
    pub is_plan_view: bool,
    first: Point,
}

impl Mesh {
    /// The nodes within `region` that are a whole number of spacings from `anchor`.
    ///
    /// Along an axis where there is none, they lie in the middle. `None` if there would be too many.
    pub fn new(placement: Placement, region: &Aabb, anchor: Point, spacing: Point) -> Option<Self> {
        let (mut first, mut counts) = ([0.0; 3], [1; 3]);
        for k in 0..3 {
            let low = ((region.low[k] - anchor[k]) / spacing[k]).ceil();
            let high = ((region.high[k] - anchor[k]) / spacing[k]).floor();
            first[k] = (region.low[k] + region.high[k]) / 2.0;
            if low <= high {
                (first[k], counts[2 - k]) =
                    (anchor[k] + low * spacing[k], (high - low + 1.0) as usize);
            }
        }
        Some(Self {
            placement,
            spacing,
            layout: Layout::new(counts)?,
            is_plan_view: false,
            first,
        })
    }

    /// The same nodes, their one plane standing for every height.
    pub fn in_plan_view(self) -> Self {
        Self {
            is_plan_view: true,
            ..self
        }
    }

    /// How many nodes there are along the axis x, y or z.
    pub fn count(&self, axis: usize) -> i32 {
        self.layout.size()[2 - axis] as i32
    }

    /// The coordinate along an axis of the nodes with this index.
    #[inline]
    pub fn coordinate(&self, axis: usize, index: i32) -> f64 {
        self.first[axis] + f64::from(index) * self.spacing[axis]
    }

    /// Where a node is, in the mission's frame.
    #[inline]
    pub fn point(&self, node: Cell) -> Point {
        self.placement
            .place([0, 1, 2].map(|k| self.coordinate(k, node[2 - k])))
    }

    /// The node that is nearest a point of the mission's frame; `None` if the point is off the mesh.
    #[inline]
    pub fn node_at(&self, point: Point) -> Option<Cell> {
        let mut node = self.rounded(point);
        if self.is_plan_view {
            node[0] = 0;
        }
        self.layout.contains(node).then_some(node)
    }

    /// The node that is nearest a point of the mission's frame, however far away.
    pub fn nearest_node(&self, point: Point) -> Cell {
        let node = self.rounded(point);
        [0, 1, 2].map(|k| node[k].clamp(0, self.count(2 - k) - 1))
    }

    /// The nearest node if the mesh went on without end, but with -1 for any index below 0.
    #[inline]
    fn rounded(&self, point: Point) -> Cell {
        let local = self.placement.unplace(point);
        // From one node earlier, so that truncating can stand in for `floor`, which is far slower.
        let along = |k: usize| ((local[k] - self.first[k]) / self.spacing[k] + 1.5) as i32;
        [
            along(2).max(0) - 1,
            along(1).max(0) - 1,
            along(0).max(0) - 1,
        ]
    }

    /// The box that the nodes span, in the mesh's frame.
    pub fn extent(&self) -> Aabb {
        Aabb {
            low: self.first,
            high: [0, 1, 2].map(|k| self.coordinate(k, self.count(k) - 1)),
        }
    }

    /// The indices along an axis of the nodes from `low` to `high`.
    #[inline]
    pub fn between(&self, axis: usize, low: f64, high: f64) -> RangeInclusive<i32> {
        let steps = |to: f64| (to - self.first[axis]) / self.spacing[axis];
        (steps(low).ceil() as i32).max(0)..=(steps(high).floor() as i32).min(self.count(axis) - 1)
    }

    /// `low` and `high`, stretched to the nearer node if they lie between two: no step can miss them.
    #[inline]
    pub fn snapped(&self, axis: usize, low: f64, high: f64) -> (f64, f64) {
        let next = ((low - self.first[axis]) / self.spacing[axis]).ceil() as i32;
        if next < 1 || next >= self.count(axis) {
            return (low, high);
        }
        let (before, after) = (self.coordinate(axis, next - 1), self.coordinate(axis, next));
        match after {
            _ if after <= high => (low, high),
            _ if low - before < after - high => (before - TOLERANCE, high),
            _ => (low, after + TOLERANCE),
        }
    }
}
