//! A bounding-volume hierarchy: finds the few of many boxes that a query can concern.

use super::aabb::Aabb;
use crate::geometry::{dot, sub, Point};

/// Nodes lie in depth-first order, so a walk needs no stack.
#[derive(Clone, Debug)]
struct Node {
    bounds: Aabb,
    /// The node that follows this one's subtree.
    after: u32,
    /// The box's number in a leaf, else `BRANCH`.
    item: u32,
}

const BRANCH: u32 = u32::MAX;

/// An index over numbered boxes.
#[derive(Clone, Debug, Default)]
pub struct Bvh {
    nodes: Vec<Node>,
}

impl Bvh {
    /// Indexes `boxes` under their positions in the sequence.
    pub fn new(boxes: impl IntoIterator<Item = Aabb>) -> Self {
        let mut items: Vec<(Aabb, u32)> = boxes.into_iter().zip(0..).collect();
        let mut tree = Self {
            nodes: Vec::with_capacity(2 * items.len()),
        };
        if !items.is_empty() {
            tree.build(&mut items);
        }
        tree
    }

    fn build(&mut self, items: &mut [(Aabb, u32)]) -> Aabb {
        let index = self.nodes.len();
        let (bounds, item) = items[0];
        self.nodes.push(Node {
            bounds,
            after: index as u32 + 1,
            item,
        });
        if items.len() == 1 {
            return bounds;
        }
        let middle = |b: &Aabb, axis: usize| b.low[axis] + b.high[axis];
        let spread = Aabb::around(items.iter().map(|(b, _)| [0, 1, 2].map(|k| middle(b, k))));
        let width = |axis: usize| spread.high[axis] - spread.low[axis];
        let axis = (0..3).fold(
            0,
            |widest, k| if width(k) > width(widest) { k } else { widest },
        );
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |p, q| {
            middle(&p.0, axis).total_cmp(&middle(&q.0, axis))
        });
        let (left, right) = items.split_at_mut(half);
        let bounds = self.build(left).union(&self.build(right));
        self.nodes[index] = Node {
            bounds,
            after: self.nodes.len() as u32,
            item: BRANCH,
        };
        bounds
    }

    /// The numbers of the boxes that pass `test`, which must also pass any box around one of them.
    #[inline]
    pub fn matching<'a>(
        &'a self,
        test: impl Fn(&Aabb) -> bool + 'a,
    ) -> impl Iterator<Item = usize> + 'a {
        let mut next = 0;
        std::iter::from_fn(move || {
            while let Some(node) = self.nodes.get(next) {
                if !test(&node.bounds) {
                    next = node.after as usize;
                    continue;
                }
                next += 1;
                if node.item != BRANCH {
                    return Some(node.item as usize);
                }
            }
            None
        })
    }

    /// Walks the boxes roughly from the nearest to `point` to the furthest.
    ///
    /// `visit` is given a box with its number, or one around several, and says whether to look inside.
    pub fn outwards(&self, point: Point, mut visit: impl FnMut(&Aabb, Option<usize>) -> bool) {
        let remoteness = |index: usize| {
            let offset = sub(self.nodes[index].bounds.nearest(point), point);
            dot(offset, offset)
        };
        let mut waiting = Vec::from_iter((!self.nodes.is_empty()).then_some(0));
        while let Some(index) = waiting.pop() {
            let node = &self.nodes[index];
            let item = (node.item != BRANCH).then_some(node.item as usize);
            if visit(&node.bounds, item) && item.is_none() {
                let (first, second) = (index + 1, self.nodes[index + 1].after as usize);
                let is_first_nearer = remoteness(first) <= remoteness(second);
                waiting.extend(if is_first_nearer {
                    [second, first]
                } else {
                    [first, second]
                });
            }
        }
    }

    /// The least of `limit` and `distance(item, least so far)` over all boxes.
    ///
    /// `within(box, d)` must hold for any box around an item that is nearer than `d`.
    #[inline]
    pub fn least(
        &self,
        limit: f64,
        within: impl Fn(&Aabb, f64) -> bool,
        distance: impl Fn(usize, f64) -> f64,
    ) -> f64 {
        let least = std::cell::Cell::new(limit);
        for item in self.matching(|bounds| within(bounds, least.get())) {
            least.set(least.get().min(distance(item, least.get())));
            if least.get() <= 0.0 {
                break;
            }
        }
        least.get()
    }
}
