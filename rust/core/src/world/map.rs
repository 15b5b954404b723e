//! An occupancy map at its full resolution, placed in the mission's frame.

use super::aabb::{Aabb, Probe, FAR};
use super::blocks::{find_gaps, merged, Block};
use super::bvh::Bvh;
use crate::geometry::{add, sub, Point};
use std::sync::Arc;

/// A frame that is shifted, and turned about the vertical.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    origin: Point,
    sine: f64,
    cosine: f64,
}

impl Placement {
    /// The mission's own frame.
    pub const NONE: Self = Self {
        origin: [0.0; 3],
        sine: 0.0,
        cosine: 1.0,
    };

    /// A frame with its zero at `origin`, turned `heading` degrees clockwise as seen from above.
    pub fn new(origin: Point, heading: f64) -> Self {
        let (sine, cosine) = heading.to_radians().sin_cos();
        Self {
            origin,
            sine,
            cosine,
        }
    }

    /// A point of this frame, in the mission's.
    #[inline]
    pub fn place(&self, [x, y, z]: Point) -> Point {
        add(
            self.origin,
            [
                self.cosine * x + self.sine * y,
                self.cosine * y - self.sine * x,
                z,
            ],
        )
    }

    /// A point of the mission's frame, in this one.
    #[inline]
    pub fn unplace(&self, point: Point) -> Point {
        let [east, north, up] = sub(point, self.origin);
        [
            self.cosine * east - self.sine * north,
            self.sine * east + self.cosine * north,
            up,
        ]
    }

    /// A box of this frame around one of the mission's.
    pub fn unplace_box(&self, aabb: &Aabb) -> Aabb {
        Aabb::around(aabb.corners().map(|p| self.unplace(p)))
    }
}

/// Many boxes in a map's frame.
#[derive(Debug)]
pub struct Boxes {
    placement: Placement,
    boxes: Vec<Aabb>,
    index: Bvh,
}

impl Boxes {
    fn new(placement: Placement, boxes: Vec<Aabb>) -> Arc<Self> {
        Arc::new(Self {
            placement,
            index: Bvh::new(boxes.iter().copied()),
            boxes,
        })
    }

    /// The boxes, in the map's frame.
    pub fn iter(&self) -> impl Iterator<Item = &Aabb> {
        self.boxes.iter()
    }

    /// The lesser of `limit` and the distance from `a`..`b` to the nearest box.
    pub fn distance(&self, a: Point, b: Point, limit: f64) -> f64 {
        let (a, b) = (self.placement.unplace(a), self.placement.unplace(b));
        let probe = Probe::new(a, b);
        let within =
            |bounds: &Aabb, least| probe.touches(bounds, least) && bounds.distance(a, b) < least;
        self.index
            .least(limit, within, |index, _| self.boxes[index].distance(a, b))
    }

    /// Whether `a`..`b` comes nearer than `limit` to a box that reaches above the height `surface`.
    pub fn any_within(&self, a: Point, b: Point, limit: f64, surface: f64) -> bool {
        let (a, b) = (self.placement.unplace(a), self.placement.unplace(b));
        let (probe, surface) = (Probe::new(a, b), surface - self.placement.origin[2]);
        let mut near = self.index.matching(|bounds| probe.touches(bounds, limit));
        near.any(|index| {
            self.boxes[index].high[2] > surface && self.boxes[index].distance(a, b) < limit
        })
    }
}

/// What a map's reader gives. A cell is occupied, or else free, or else unknown.
pub struct MapCells {
    /// Where the outer corner of the first cell lies, and how the map is turned.
    pub placement: Placement,
    /// The side of a cell, in metres.
    pub resolution: f64,
    /// Cells along each axis.
    pub shape: [i32; 3],
    /// Within `shape`.
    pub occupied: Vec<Block>,
    /// Within `shape`.
    pub free: Vec<Block>,
    /// There is one layer of cells, which holds at every height.
    pub is_flat: bool,
    /// Nothing may be flown beyond `shape`.
    pub is_walled: bool,
    /// Unknown cells, and all beyond `shape`, may not be flown in. Otherwise they are costly.
    pub forbids_unknown: bool,
}

/// A map, ready to be asked for distances. Worlds share it.
#[derive(Debug)]
pub struct Map {
    pub(super) placement: Placement,
    pub(super) resolution: f64,
    /// In its own frame, as are all its boxes.
    pub(super) extent: Aabb,
    pub(super) is_flat: bool,
    pub(super) occupied: Arc<Boxes>,
    /// What is not occupied but may not be entered. If there is any, it surrounds the map.
    pub(super) forbidden: Option<Arc<Boxes>>,
    /// Where flight is not costly; `None` if it is equally so everywhere, as in a point cloud.
    pub(super) known: Option<Vec<Aabb>>,
}

impl Map {
    /// Indexes the cells.
    pub fn new(cells: MapCells) -> Self {
        let MapCells {
            placement,
            resolution,
            shape: [x, y, z],
            is_flat,
            ..
        } = cells;
        let metres = |block: &Block| {
            let [low, high] =
                [0, 3].map(|k| [k, k + 1, k + 2].map(|k| f64::from(block[k]) * resolution));
            let (bottom, top) = if is_flat {
                (-FAR, FAR)
            } else {
                (low[2], high[2])
            };
            Aabb {
                low: [low[0], low[1], bottom],
                high: [high[0], high[1], top],
            }
        };
        let whole = [0, 0, 0, x, y, z];
        let extent = metres(&whole);
        let occupied = merged(cells.occupied);
        let known = || cells.free.iter().chain(&occupied);
        let mut unknown = Vec::new();
        if cells.forbids_unknown {
            find_gaps(whole, &known().copied().collect::<Vec<_>>(), &mut unknown);
        }
        let forbidden = (cells.forbids_unknown || cells.is_walled).then(|| {
            Boxes::new(
                placement,
                merged(unknown)
                    .iter()
                    .map(metres)
                    .chain(surroundings(&extent))
                    .collect(),
            )
        });
        let is_costly = !cells.forbids_unknown && !cells.free.is_empty();
        Self {
            placement,
            resolution,
            extent,
            is_flat,
            forbidden,
            known: is_costly.then(|| known().map(metres).collect()),
            occupied: Boxes::new(placement, occupied.iter().map(metres).collect()),
        }
    }
}

/// Slabs that fill all space beyond the faces of a box.
fn surroundings(inner: &Aabb) -> impl Iterator<Item = Aabb> + '_ {
    let slabs = (0..3).filter(|&k| inner.high[k] < FAR).map(|k| {
        let (mut before, mut after) = (Aabb::EVERYWHERE, Aabb::EVERYWHERE);
        (before.high[k], after.low[k]) = (inner.low[k], inner.high[k]);
        [before, after]
    });
    slabs.flatten()
}
