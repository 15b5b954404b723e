//! Linear assignment by shortest augmenting paths, the Hungarian method in the form given by
//! Crouse, "On implementing 2D rectangular assignment algorithms".
//!
//! A square problem may start from any column prices, and good ones make the paths short. A rough
//! auction (Bertsekas) finds such prices. It only saves time: the paths make the answer exact.

const FREE: usize = usize::MAX;
/// The least raise of a bid in each round of the auction, as a share of the largest cost.
const RAISES: [f64; 5] = [2e-2, 4e-3, 8e-4, 1.6e-4, 3e-5];
/// A round ends when this share of the rows is left without a column: the last few take the most bids.
const LEFT_OVER: f64 = 0.02;
/// Or else after this many bids for each row.
const MOST_BIDS: usize = 20;

/// Pairs rows with columns, each at most once: as many pairs as finite costs allow, and of all such
/// pairings the cheapest. The pairs come sorted by row.
///
/// `costs` holds the rows one after another. An infinite cost forbids a pair; none may be NaN or
/// minus infinity.
///
/// ```
/// use covey_core::allocation::assignment::assign;
/// assert_eq!(assign(&[1., 2., 1., f64::INFINITY], 2), [(0, 1), (1, 0)]);
/// ```
pub fn assign(costs: &[f64], columns: usize) -> Vec<(usize, usize)> {
    if costs.is_empty() {
        return Vec::new();
    }
    let rows = costs.len() / columns;
    let mut pairs: Vec<_> = if rows <= columns {
        let matched = Matching::new(costs, columns).complete();
        matched.into_iter().enumerate().collect()
    } else {
        let transposed: Vec<_> = (0..columns)
            .flat_map(|column| costs[column..].iter().step_by(columns).copied())
            .collect();
        let matched = Matching::new(&transposed, rows).complete();
        matched.into_iter().zip(0..).collect()
    };
    pairs.retain(|&(row, column)| costs[row * columns + column].is_finite());
    pairs.sort_unstable();
    pairs
}

/// The size of the largest finite cost; 1 if all are 0.
fn scale_of(costs: &[f64]) -> f64 {
    let sizes = costs.iter().map(|cost| cost.abs());
    let largest = sizes.fold(0.0, |largest, size| {
        if size > largest && size.is_finite() {
            size
        } else {
            largest
        }
    });
    if largest > 0.0 {
        largest
    } else {
        1.0
    }
}

/// A cheapest matching of the rows added so far, and the dual prices that prove it so.
struct Matching<'a> {
    costs: &'a [f64],
    scale: f64,
    /// A finite stand-in for infinity: no saving on the other pairs can pay for one use of it.
    forbidden: f64,
    column_of: Vec<usize>,
    row_of: Vec<usize>,
    row_price: Vec<f64>,
    column_price: Vec<f64>,
    /// The row from which the cheapest known path enters each column.
    reached_from: Vec<usize>,
}

impl<'a> Matching<'a> {
    /// There must be no more rows than columns.
    fn new(costs: &'a [f64], columns: usize) -> Self {
        let (rows, scale) = (costs.len() / columns, scale_of(costs));
        Self {
            costs,
            scale,
            forbidden: 2.0 * scale * (rows + 1) as f64,
            column_of: vec![FREE; rows],
            row_of: vec![FREE; columns],
            row_price: vec![0.0; rows],
            column_price: vec![0.0; columns],
            reached_from: vec![FREE; columns],
        }
    }

    /// The column of each row.
    fn complete(mut self) -> Vec<usize> {
        if self.column_of.len() == self.row_of.len() {
            for share in RAISES {
                self.auction(share * self.scale);
            }
        }
        for row in 0..self.column_of.len() {
            let settled = self.search_from(row);
            self.reprice(row, &settled);
            self.augment(settled[settled.len() - 1].0);
        }
        self.column_of
    }

    /// One round: each row without a column takes its best from the holder, at a price that makes
    /// it worse than its second best by `raise`. Only the prices are kept.
    fn auction(&mut self, raise: f64) {
        let size = self.row_of.len();
        let mut holders = vec![FREE; size];
        let mut bidders: Vec<usize> = (0..size).collect();
        for _ in 0..MOST_BIDS * size {
            let Some(row) = bidders.pop() else { break };
            let (column, lead) = self.best_column(row);
            self.column_price[column] -= lead.min(self.scale) + raise;
            let outbid = std::mem::replace(&mut holders[column], row);
            if outbid != FREE {
                bidders.push(outbid);
            } else if bidders.len() as f64 <= LEFT_OVER * size as f64 {
                break;
            }
        }
    }

    /// The column that costs a row the least at the present prices, and its lead over the next.
    fn best_column(&self, row: usize) -> (usize, f64) {
        let columns = self.row_of.len();
        let costs = &self.costs[row * columns..][..columns];
        let (mut best, mut least, mut second) = (0, self.forbidden, self.forbidden);
        for (column, (cost, price)) in costs.iter().zip(&self.column_price).enumerate() {
            let net = cost - price;
            if net < second {
                second = net.max(least);
                if net < least {
                    (best, least) = (column, net);
                }
            }
        }
        (best, second - least)
    }

    /// Dijkstra's search for the nearest free column: the columns settled, with their distances,
    /// of which that one is the last.
    fn search_from(&mut self, mut row: usize) -> Vec<(usize, f64)> {
        let columns = self.row_of.len();
        let mut open: Vec<_> = (0..columns).map(|column| (column, f64::INFINITY)).collect();
        let mut settled = Vec::new();
        let mut so_far = 0.0;
        while row != FREE {
            let costs = &self.costs[row * columns..][..columns];
            let offset = so_far - self.row_price[row];
            let mut nearest = 0;
            so_far = f64::INFINITY;
            for (index, (column, distance)) in open.iter_mut().enumerate() {
                let cost = costs[*column].min(self.forbidden);
                let through_row = offset + cost - self.column_price[*column];
                if through_row < *distance {
                    *distance = through_row;
                    self.reached_from[*column] = row;
                }
                // Among equals a free column ends the search at once.
                if *distance <= so_far && (*distance < so_far || self.row_of[*column] == FREE) {
                    (nearest, so_far) = (index, *distance);
                }
            }
            row = self.row_of[open[nearest].0];
            settled.push(open.swap_remove(nearest));
        }
        settled
    }

    fn reprice(&mut self, new_row: usize, settled: &[(usize, f64)]) {
        let total = settled[settled.len() - 1].1;
        self.row_price[new_row] += total;
        for &(column, distance) in &settled[..settled.len() - 1] {
            self.row_price[self.row_of[column]] += total - distance;
            self.column_price[column] -= total - distance;
        }
    }

    /// Moves every row on the path that ends at the free `column` along by one.
    fn augment(&mut self, mut column: usize) {
        while column != FREE {
            let row = self.reached_from[column];
            self.row_of[column] = row;
            column = std::mem::replace(&mut self.column_of[row], column);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// The fewest rows left out, then the least cost.
    fn brute_force(costs: &[f64], columns: usize, taken: u32) -> (usize, f64) {
        if costs.is_empty() {
            return (0, 0.0);
        }
        let (row, rest) = costs.split_at(columns);
        let (left_out, cost) = brute_force(rest, columns, taken);
        (0..columns)
            .filter(|&column| taken >> column & 1 == 0 && row[column].is_finite())
            .map(|column| {
                let (left_out, cost) = brute_force(rest, columns, taken | 1 << column);
                (left_out, cost + row[column])
            })
            .fold((left_out + 1, cost), |a, b| if b < a { b } else { a })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), ..ProptestConfig::default() })]

        #[test]
        fn matches_brute_force(
            rows in 1..6usize,
            columns in 1..6usize,
            entries in prop::collection::vec(prop_oneof![(-5..9).prop_map(f64::from), Just(f64::INFINITY)], 25),
        ) {
            let costs = &entries[..rows * columns];
            let pairs = assign(costs, columns);
            let total = pairs.iter().map(|(row, column)| costs[row * columns + column]).sum();
            prop_assert_eq!((rows - pairs.len(), total), brute_force(costs, columns, 0));
        }
    }
}
