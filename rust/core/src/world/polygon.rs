//! A polygon with holes, indexed so that thousands of edges cost little more than a few.

use super::aabb::{Aabb, Probe};
use super::bvh::Bvh;
use super::flat::{self, Flat};

/// Up to this many edges, looking at each is quicker than an index.
const FEW_EDGES: usize = 12;

/// The area inside an odd number of its rings. Each edge has that area on its left.
#[derive(Clone, Debug)]
pub struct Polygon {
    rings: Vec<Vec<Flat>>,
    edges: Vec<[Flat; 2]>,
    index: Bvh,
}

impl Polygon {
    /// The first ring is the outline and the others are holes, in either direction, closed or not.
    pub fn new(mut rings: Vec<Vec<Flat>>) -> Self {
        for (number, ring) in rings.iter_mut().enumerate() {
            ring.dedup();
            if ring.len() > 1 && ring.first() == ring.last() {
                ring.pop();
            }
            let area: f64 = edges_of(ring).map(|[a, b]| flat::cross(a, b)).sum();
            if (area > 0.0) != (number == 0) {
                ring.reverse();
            }
        }
        let edges: Vec<_> = rings.iter().flat_map(|ring| edges_of(ring)).collect();
        let indexed = if edges.len() > FEW_EDGES {
            &edges[..]
        } else {
            &[]
        };
        let index = Bvh::new(
            indexed
                .iter()
                .map(|e| Aabb::around(e.map(|p| flat::raise(p, 0.0)))),
        );
        Self {
            rings,
            edges,
            index,
        }
    }

    /// The outline, anticlockwise, and then the holes, clockwise.
    pub fn rings(&self) -> &[Vec<Flat>] {
        &self.rings
    }

    /// The first ring.
    pub fn outline(&self) -> &[Flat] {
        self.rings.first().map_or(&[], Vec::as_slice)
    }

    /// Whether it is a rectangle whose sides run east and north.
    pub fn is_upright_rectangle(&self) -> bool {
        let [[a, b], _, [c, d], _] = self.edges[..] else {
            return false;
        };
        let (p, q) = ([a[0], c[1]], [c[0], a[1]]);
        self.rings.len() == 1 && ((b, d) == (p, q) || (b, d) == (q, p))
    }

    /// The same polygon with every edge moved outwards by about `by`, which must be tiny.
    pub fn grown(&self, by: f64) -> Self {
        let shift = |ring: &Vec<Flat>| {
            bends_of(ring)
                .map(|(p, before, after)| flat::step(flat::step(p, before, by), after, by))
                .collect()
        };
        Self::new(self.rings.iter().map(shift).collect())
    }

    /// Calls `visit` with every edge within `pad` of `a`..`b`, and perhaps with others.
    #[inline]
    pub fn for_edges_near(&self, a: Flat, b: Flat, pad: f64, mut visit: impl FnMut(Flat, Flat)) {
        if self.edges.len() <= FEW_EDGES {
            return self.edges.iter().for_each(|&[c, d]| visit(c, d));
        }
        let probe = Probe::new(flat::raise(a, 0.0), flat::raise(b, 0.0));
        for edge in self.index.matching(|bounds| probe.touches(bounds, pad)) {
            visit(self.edges[edge][0], self.edges[edge][1]);
        }
    }

    /// Whether `p` is inside. On an edge, either answer may come.
    pub fn contains(&self, p: Flat) -> bool {
        /// Any width will do for the ray, so long as edges that end on it are visited.
        const RAY_WIDTH: f64 = 1e-6;
        let mut inside = false;
        self.for_edges_near(p, [super::FAR, p[1]], RAY_WIDTH, |c, d| {
            if (c[1] > p[1]) != (d[1] > p[1]) {
                inside ^= (flat::cross(flat::sub(d, c), flat::sub(p, c)) > 0.0) == (d[1] > c[1]);
            }
        });
        inside
    }

    /// The lesser of `limit` and the distance from `a`..`b` to the nearest edge.
    #[inline]
    pub fn edge_distance(&self, a: Flat, b: Flat, limit: f64) -> f64 {
        let mut least = limit;
        self.for_edges_near(a, b, limit, |c, d| {
            least = flat::segment_to_segment(a, b, c, d, least)
        });
        least
    }
}

fn edges_of(ring: &[Flat]) -> impl Iterator<Item = [Flat; 2]> + '_ {
    (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]])
}

/// Each vertex, with the right-hand normals of the edges before and after it.
pub fn bends_of(ring: &[Flat]) -> impl Iterator<Item = (Flat, Flat, Flat)> + '_ {
    let count = if ring.len() > 1 { ring.len() } else { 0 };
    (0..count).map(move |i| {
        let (before, after) = (ring[(i + count - 1) % count], ring[(i + 1) % count]);
        (
            ring[i],
            flat::right_of(before, ring[i]),
            flat::right_of(ring[i], after),
        )
    })
}
