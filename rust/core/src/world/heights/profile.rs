//! A way as seen from the side, pulled taut over the safe heights under it.

use super::SLACK;

/// A stretch of a straight line, in shares of its length, and the safe height along it.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub from: f64,
    pub to: f64,
    pub height: f64,
}

impl Step {
    /// One height from end to end.
    pub fn whole(height: f64) -> Self {
        Self {
            from: 0.0,
            to: 1.0,
            height,
        }
    }
}

/// The shortest line that passes through or over every point given: their upper convex hull.
#[derive(Default)]
pub struct Profile {
    /// Metres along the way as seen from above, and the height there.
    pub bends: Vec<[f64; 2]>,
}

impl Profile {
    /// Adds a point that lies no less far along than those before.
    pub fn pass_over(&mut self, along: f64, height: f64) {
        match self.bends.last() {
            Some(&[last, up]) if along - last < SLACK && up >= height => return,
            Some(&[last, _]) if along - last < SLACK => drop(self.bends.pop()),
            _ => {}
        }
        while let [.., [s, z], [t, w]] = self.bends[..] {
            if (w - z - SLACK / 1e3) * (along - s) > (height - z) * (t - s) {
                break;
            }
            self.bends.pop();
        }
        self.bends.push([along, height]);
    }

    /// The height at that distance along. There must be a point.
    pub fn at(&self, along: f64) -> f64 {
        let after = self.bends.partition_point(|bend| bend[0] < along);
        match (after.checked_sub(1), self.bends.get(after)) {
            (Some(before), Some(&[t, w])) => {
                let [s, z] = self.bends[before];
                w + (z - w) * (t - along) / (t - s)
            }
            _ => self.bends[after.min(self.bends.len() - 1)][1],
        }
    }

    /// The length of the line.
    pub fn length(&self) -> f64 {
        let piece = |p: &[[f64; 2]]| (p[1][0] - p[0][0], p[1][1] - p[0][1]);
        let pieces = self.bends.windows(2).map(piece);
        pieces.map(|(on, up)| (on * on + up * up).sqrt()).sum()
    }
}
