//! k-means clustering. Seeds follow Arthur and Vassilvitskii, "k-means++: the advantages of careful
//! seeding"; the rounds skip points as in Hamerly, "Making k-means even faster".

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::geometry::{add, distance, dot, scale, sub, Point};

/// Rounds end sooner, once no point changes its cluster.
const MAX_ROUNDS: usize = 300;
/// A cluster on level ground touches about six others.
const RIVALS: usize = 9;

/// A partition of points. No cluster is empty.
#[derive(Debug, Default)]
pub struct Clusters {
    /// The mean of each cluster.
    pub centres: Vec<Point>,
    /// The cluster of each point.
    pub labels: Vec<usize>,
}

/// Splits finite `points` into at most `count` clusters, with a locally least sum of squares.
///
/// The search starts from the centres in `warm`, and seeds as many more as `count` calls for.
///
/// ```
/// use covey_core::allocation::kmeans::kmeans;
/// let found = kmeans(&[[0., 0., 0.], [9., 0., 0.], [1., 0., 0.]], 2, &[[0., 0., 0.]], 0);
/// assert_eq!(found.labels, [0, 1, 0]);
/// ```
pub fn kmeans(points: &[Point], count: usize, warm: &[Point], seed: u64) -> Clusters {
    if points.is_empty() || count == 0 {
        return Clusters::default();
    }
    let mut centres = seed_centres(points, count, warm, seed);
    let mut members: Vec<_> = points
        .iter()
        .map(|&p| Member::of(p, &centres, 0..centres.len()))
        .collect();
    let mut totals = vec![Total::default(); centres.len()];
    for (&point, member) in points.iter().zip(&members) {
        totals[member.label].include(point, 1.0);
    }
    for _ in 0..MAX_ROUNDS {
        let shifts = move_centres(&mut centres, &totals);
        if !relabel(points, &centres, &shifts, &mut members, &mut totals) {
            break;
        }
    }
    without_empty(&totals, &members)
}

#[inline]
fn squared(a: Point, b: Point) -> f64 {
    let d = sub(a, b);
    dot(d, d)
}

/// Draws a few points, each the likelier the farther it is from every centre, and keeps the best.
fn seed_centres(points: &[Point], count: usize, warm: &[Point], seed: u64) -> Vec<Point> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut centres = warm[..warm.len().min(count)].to_vec();
    if centres.is_empty() {
        centres.push(points[random.random_range(0..points.len())]);
    }
    let draws = 2 + (count as f64).ln() as usize;
    let mut gaps = vec![f64::INFINITY; points.len()];
    let mut running_sums = gaps.clone();
    for newest in 0..count - 1 {
        let mut sum = 0.0;
        for ((&point, gap), running) in points.iter().zip(&mut gaps).zip(&mut running_sums) {
            *gap = gap.min(squared(point, centres[newest]));
            sum += *gap;
            *running = sum;
        }
        if sum == 0.0 {
            break;
        }
        if newest + 1 == centres.len() {
            let candidates = (0..draws).map(|_| {
                let drawn = random.random::<f64>() * sum;
                let index = running_sums.partition_point(|&running| running <= drawn);
                let candidate = points[index.min(points.len() - 1)];
                (candidate, saving(candidate, points, &gaps))
            });
            let best = candidates.max_by(|a, b| a.1.total_cmp(&b.1));
            centres.extend(best.map(|(candidate, _)| candidate));
        }
    }
    centres
}

/// By how much a new centre would lower the sum of squares.
fn saving(centre: Point, points: &[Point], gaps: &[f64]) -> f64 {
    let mut sum = 0.0;
    for (&point, gap) in points.iter().zip(gaps) {
        let gain = gap - squared(point, centre);
        sum += if gain > 0.0 { gain } else { 0.0 };
    }
    sum
}

/// A centre and those nearest to it: only they are likely to take its points.
struct Vicinity {
    rivals: Vec<usize>,
    /// The farthest that any of them has just moved.
    largest_shift: f64,
    /// The distance from the centre to the nearest one that is not among them.
    horizon: f64,
}

impl Vicinity {
    fn of(centre: Point, centres: &[Point], shifts: &[f64]) -> Self {
        let mut gaps: Vec<_> = centres
            .iter()
            .map(|&other| squared(centre, other))
            .zip(0..)
            .collect();
        let mut horizon = f64::INFINITY;
        if gaps.len() > RIVALS {
            gaps.select_nth_unstable_by(RIVALS, |a, b| a.0.total_cmp(&b.0));
            horizon = gaps[RIVALS].0.sqrt();
            gaps.truncate(RIVALS);
        }
        let rivals: Vec<usize> = gaps.iter().map(|&(_, index)| index).collect();
        Self {
            largest_shift: rivals
                .iter()
                .map(|&index| shifts[index])
                .fold(0.0, f64::max),
            rivals,
            horizon,
        }
    }
}

/// A point's cluster, and bounds that show when it cannot have changed.
struct Member {
    label: usize,
    own_at_most: f64,
    others_at_least: f64,
}

impl Member {
    #[inline]
    fn of(point: Point, centres: &[Point], candidates: impl Iterator<Item = usize>) -> Self {
        let (mut label, mut nearest, mut second) = (0, f64::INFINITY, f64::INFINITY);
        for index in candidates {
            let gap = squared(point, centres[index]);
            let farther = if gap < nearest { nearest } else { gap };
            second = if farther < second { farther } else { second };
            (label, nearest) = if gap < nearest {
                (index, gap)
            } else {
                (label, nearest)
            };
        }
        Self {
            label,
            own_at_most: nearest.sqrt(),
            others_at_least: second.sqrt(),
        }
    }

    /// Finds the nearest centre again, after all have moved; its own by `shift`.
    #[inline]
    fn update(&mut self, point: Point, centres: &[Point], shift: f64, vicinity: &Vicinity) {
        self.own_at_most += shift;
        let rivals_at_least = self.others_at_least - vicinity.largest_shift;
        self.others_at_least = rivals_at_least.min(vicinity.horizon - self.own_at_most);
        if self.own_at_most <= self.others_at_least {
            return;
        }
        let own = distance(point, centres[self.label]);
        let strangers_at_least = vicinity.horizon - own;
        if own > strangers_at_least {
            *self = Self::of(point, centres, 0..centres.len());
        } else if own > rivals_at_least {
            *self = Self::of(point, centres, vicinity.rivals.iter().copied());
            self.others_at_least = self.others_at_least.min(strangers_at_least);
        } else {
            self.own_at_most = own;
        }
    }
}

/// The sum of a cluster's points, and their number.
#[derive(Clone, Default)]
struct Total {
    sum: Point,
    count: f64,
}

impl Total {
    fn include(&mut self, point: Point, times: f64) {
        self.sum = add(self.sum, scale(point, times));
        self.count += times;
    }

    fn mean(&self) -> Option<Point> {
        (self.count > 0.0).then(|| scale(self.sum, 1.0 / self.count))
    }
}

/// Moves each centre to the mean of its cluster, and says how far each went.
fn move_centres(centres: &mut [Point], totals: &[Total]) -> Vec<f64> {
    let moves = centres.iter_mut().zip(totals).map(|(centre, total)| {
        let mean = total.mean().unwrap_or(*centre);
        distance(std::mem::replace(centre, mean), mean)
    });
    moves.collect()
}

/// Gives each point to its nearest centre, and says whether any changed.
fn relabel(
    points: &[Point],
    centres: &[Point],
    shifts: &[f64],
    members: &mut [Member],
    totals: &mut [Total],
) -> bool {
    let vicinities: Vec<_> = centres
        .iter()
        .map(|&centre| Vicinity::of(centre, centres, shifts))
        .collect();
    let mut changed = false;
    for (&point, member) in points.iter().zip(members) {
        let former = member.label;
        member.update(point, centres, shifts[former], &vicinities[former]);
        if member.label != former {
            totals[former].include(point, -1.0);
            totals[member.label].include(point, 1.0);
            changed = true;
        }
    }
    changed
}

fn without_empty(totals: &[Total], members: &[Member]) -> Clusters {
    let mut centres = Vec::new();
    let mut new_labels = Vec::new();
    for total in totals {
        new_labels.push(centres.len());
        centres.extend(total.mean());
    }
    let labels = members.iter().map(|m| new_labels[m.label]).collect();
    Clusters { centres, labels }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn points() -> impl Strategy<Value = Vec<Point>> {
        prop::collection::vec(prop::array::uniform3((-4..=4).prop_map(f64::from)), 1..80)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

        #[test]
        fn ends_at_a_fixed_point_of_lloyds_rounds(points in points(), count in 1..25usize) {
            let found = kmeans(&points, count, &[], 0);
            prop_assert!(found.centres.len() <= count);
            for (label, &centre) in found.centres.iter().enumerate() {
                let own: Vec<_> = points.iter().zip(&found.labels).filter(|(_, &l)| l == label).collect();
                let sum = own.iter().fold([0.0; 3], |sum, (&point, _)| add(sum, point));
                prop_assert!(distance(scale(sum, 1.0 / own.len() as f64), centre) < 1e-9);
                for (&point, _) in own {
                    let gap = distance(point, centre);
                    prop_assert!(found.centres.iter().all(|&other| gap <= distance(point, other) + 1e-9));
                }
            }
        }
    }

    #[test]
    fn a_warm_start_keeps_its_clusters_whatever_the_seed() {
        let square = [[0., 0., 0.], [0., 1., 0.], [1., 0., 0.], [1., 1., 0.]];
        for seed in 0..10 {
            let found = kmeans(&square, 2, &[[0.5, 0., 0.], [0.5, 1., 0.]], seed);
            assert_eq!(found.labels, [0, 1, 0, 1]);
        }
    }

    #[test]
    fn points_in_one_place_make_one_cluster() {
        assert_eq!(
            kmeans(&[[1., 2., 3.]; 4], 3, &[], 0).centres,
            [[1., 2., 3.]]
        );
    }
}
