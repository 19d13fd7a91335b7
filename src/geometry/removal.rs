//! Removes knots that nearly coincide with others.

use super::{Knots, Surface, euclidean};
use glam::DVec4;

/// Shares of the range. Narrow spans go first, while their neighbours are as they were given.
const NARROW_SHARES: [f64; 4] = [1e-7, 1e-6, 1e-5, 1e-4];
/// A surface is left alone unless it has a span narrower than this share of its range.
const NOISY_SHARE: f64 = 1e-5;
/// A removal takes time in proportion to the knots.
const MAX_KNOTS: usize = 1 << 14;

impl Surface {
    /// The surface without those knots beside its narrowest spans whose removal moves it by less
    /// than a `share` of its size, and how far it is from this one. `None` if there are none.
    ///
    /// A loft has the knots of all its sections, and some differ by a hair. In 32-bit floats the
    /// patch between them is mostly rounding, which reads as a sharp bend.
    pub(crate) fn without_close_knots(&self, share: f64) -> Option<(Self, f64)> {
        if !self.knots.iter().any(has_noisy_span) {
            return None;
        }
        let (centre, size) = (euclidean(self.points[0]), self.size());
        let lightest = self.weights().fold(f64::INFINITY, f64::min);
        let distance = |change: DVec4| {
            ((change.truncate() - centre * change.w).length() + size * change.w.abs()) / lightest
        };
        let is_small = |change: DVec4| distance(change) <= share * size;
        let thinned =
            self.thinned_in_v(&is_small).transposed().thinned_in_v(&is_small).transposed();
        (thinned.knots != self.knots).then(|| {
            let refined = thinned.over(self.knots.clone()).points;
            let changes = refined.iter().zip(&self.points).map(|(new, old)| distance(new - old));
            let error = changes.fold(0.0, f64::max);
            (thinned, error)
        })
    }

    fn thinned_in_v(&self, is_small: &impl Fn(DVec4) -> bool) -> Self {
        let [u, mut v] = self.knots.clone();
        let mut rows: Vec<_> = self.points.chunks(u.point_count()).map(<[_]>::to_vec).collect();
        let [start, end] = v.range();
        let shares = if has_noisy_span(&v) { &NARROW_SHARES[..] } else { &[] };
        for width in shares.iter().map(|share| share * (end - start)) {
            let mut last = v.degree + 1;
            while last < v.point_count() {
                let [knot, after] = [last, last + 1].map(|index| v.values[index]);
                let first = v.values.partition_point(|&other| other < knot);
                let is_close =
                    knot < after && (after - knot).min(knot - v.values[first - 1]) < width;
                if is_close && remove_knot(&mut v, &mut rows, [first, last], is_small) {
                    last = first;
                } else {
                    last += 1;
                }
            }
        }
        Self { knots: [u, v], points: rows.concat() }
    }
}

fn has_noisy_span(knots: &Knots) -> bool {
    let [start, end] = knots.range();
    let is_noisy =
        |pair: &[f64]| pair[0] < pair[1] && pair[1] - pair[0] < NOISY_SHARE * (end - start);
    knots.values.len() <= MAX_KNOTS && knots.values.windows(2).any(is_noisy)
}

/// Removes one of the equal knots `first..=last`, if that changes the rows little enough.
///
/// Inserting it again would make row i of new rows i − 1 and i. These equations are solved from both
/// ends, as far as they damp rounding, and the one that is left over tells the change.
fn remove_knot(
    knots: &mut Knots,
    rows: &mut Vec<Vec<DVec4>>,
    [first, last]: [usize; 2],
    is_small: &impl Fn(DVec4) -> bool,
) -> bool {
    let (degree, values) = (knots.degree, &knots.values);
    let (low, high) = (last - degree, first - 1);
    if low > high {
        return false;
    }
    let share = |i: usize| (values[last] - values[i]) / (values[i + degree + 1] - values[i]);
    let off_middle = |&i: &usize| (share(i) - 0.5).abs();
    let spare = (low..=high).min_by(|a, b| off_middle(a).total_cmp(&off_middle(b))).unwrap_or(low);
    let solve = |known: &[DVec4], i: usize, weight: f64| -> Vec<DVec4> {
        rows[i].iter().zip(known).map(|(old, known)| known + (old - known) / weight).collect()
    };
    let (mut before, mut after) = (vec![rows[low - 1].clone()], vec![rows[high + 1].clone()]);
    (low..spare).for_each(|i| before.push(solve(&before[before.len() - 1], i, share(i))));
    for i in (spare + 1..=high).rev() {
        after.push(solve(&after[after.len() - 1], i, 1.0 - share(i)));
    }
    let sides = before[before.len() - 1].iter().zip(&after[after.len() - 1]);
    let fits =
        sides.zip(&rows[spare]).all(|((a, b), old)| is_small(a.lerp(*b, share(spare)) - old))
            && before.iter().chain(&after).flatten().all(|point| point.w > 0.0);
    if fits {
        rows.splice(low - 1..=high + 1, before.into_iter().chain(after.into_iter().rev()));
        knots.values.remove(last);
    }
    fits
}
