//! The same curve or surface over finer knots, and a curve's Bézier segments.

use super::basis::unrolled;
use super::{Curve, Knots, Surface};
use glam::DVec4;

/// Knot insertion by the Oslo algorithm. For each control point over the finer knots: the first old
/// point that it mixes, and their weights.
struct Conversion {
    degree: usize,
    firsts: Vec<usize>,
    weights: Vec<f64>,
}

impl Conversion {
    /// `finer` must hold every one of the knots within its range.
    fn new(knots: &Knots, finer: &Knots) -> Self {
        let (degree, count) = (knots.degree, finer.point_count());
        let (mut firsts, mut weights) =
            (Vec::with_capacity(count), vec![0.0; count * (degree + 1)]);
        let mut span = degree;
        for (i, basis) in weights.chunks_exact_mut(degree + 1).enumerate() {
            if i == 0 || finer.values[i - 1] < finer.values[i] {
                let first = finer.span(finer.values[i]);
                span = knots.span((finer.values[first] + finer.values[first + 1]) / 2.0);
            }
            knots.blossom(span, |level| finer.values[i + level], basis);
            firsts.push(span - degree);
        }
        Self { degree, firsts, weights }
    }

    /// Appends the new points of a line, of whose old ones the first `skipped` are left out.
    fn push_line(&self, old: &[DVec4], skipped: usize, new: &mut Vec<DVec4>) {
        let degree = self.degree;
        unrolled!(degree, {
            let mixes = self.firsts.iter().zip(self.weights.chunks_exact(degree + 1));
            new.extend(mixes.map(|(first, weights)| {
                super::basis::mix(weights, &old[first - skipped..], degree)
            }));
        });
    }
}

impl Surface {
    /// The same surface over `finer` knots.
    pub(crate) fn over(&self, finer: [Knots; 2]) -> Self {
        let [u, v] = [0, 1].map(|axis| Conversion::new(&self.knots[axis], &finer[axis]));
        let [least, most] =
            [usize::min, usize::max].map(|pick| u.firsts.iter().copied().reduce(pick));
        let columns = least.unwrap_or(0)..most.unwrap_or(0) + u.degree + 1;
        let old_row = |j: usize| &self.points[j * self.knots[0].point_count()..][columns.clone()];
        let mut points = Vec::with_capacity(u.firsts.len() * v.firsts.len());
        let mut row = Vec::with_capacity(columns.len());
        for (&first, weights) in v.firsts.iter().zip(v.weights.chunks_exact(v.degree + 1)) {
            row.clear();
            row.extend(old_row(first).iter().map(|point| point * weights[0]));
            for (j, &weight) in weights.iter().enumerate().skip(1).filter(|mix| *mix.1 != 0.0) {
                row.iter_mut().zip(old_row(first + j)).for_each(|(sum, old)| *sum += old * weight);
            }
            u.push_line(&row, columns.start, &mut points);
        }
        Self { knots: finer, points }
    }
}

/// Scratch for control points, which is on the stack unless they are many.
#[derive(Default)]
pub(crate) struct PointRoom {
    few: [DVec4; 7],
    many: Vec<DVec4>,
}

impl PointRoom {
    #[inline(always)]
    pub fn for_points(&mut self, count: usize) -> &mut [DVec4] {
        self.few.get_mut(..count).unwrap_or_else(|| {
            self.many.resize(count, DVec4::ZERO);
            &mut self.many
        })
    }
}

/// Makes the control points of a span those of its Bézier segment over `start..end`. `knots` are
/// the span's own, as many on either side as its degree.
#[inline(always)]
fn clamp_span(points: &mut [DVec4], knots: &[f64], [start, end]: [f64; 2]) {
    let degree = points.len() - 1;
    for level in 0..degree {
        for i in 0..degree - level {
            let (low, high) = (knots[i + level], knots[i + degree]);
            if low < start {
                points[i] += (points[i + 1] - points[i]) * ((start - low) / (high - low));
            }
        }
    }
    for level in 0..degree {
        for i in (level..degree).rev() {
            let high = knots[degree + i - level];
            if end < high {
                points[i + 1] += (points[i] - points[i + 1]) * ((high - end) / (high - start));
            }
        }
    }
}

impl Curve {
    /// The same curve over `finer` knots.
    pub(crate) fn over(&self, finer: Knots) -> Self {
        let mut points = Vec::new();
        Conversion::new(&self.knots, &finer).push_line(&self.points, 0, &mut points);
        Self { points, knots: finer }
    }

    /// Calls `visit` with the range and the control points of each Bézier segment of a stretch that
    /// lies within the curve's range.
    pub(crate) fn visit_segments(
        &self,
        [start, end]: [f64; 2],
        mut visit: impl FnMut([f64; 2], &[DVec4]),
    ) {
        let Knots { degree, ref values } = self.knots;
        let mut room = PointRoom::default();
        let spans = self.knots.span(start)..self.points.len();
        for span in spans.take_while(|&span| values[span] < end) {
            let range = [values[span].max(start), values[span + 1].min(end)];
            if range[0] == range[1] {
                continue;
            }
            let knots = &values[span + 1 - degree..=span + degree];
            let mut points = &self.points[span - degree..=span];
            if [knots[0], knots[2 * degree - 1]] != range {
                let own = room.for_points(degree + 1);
                unrolled!(degree, {
                    own[..=degree].copy_from_slice(&points[..=degree]);
                    clamp_span(&mut own[..=degree], &knots[..2 * degree], range);
                });
                points = own;
            }
            visit(range, points);
        }
    }
}

#[test]
fn segments_of_a_stretch_follow_the_curve() {
    for degree in 1..=7 {
        let inner = [0.2, 0.45, 0.45, 0.5, 0.9].into_iter().skip(if degree == 1 { 2 } else { 0 });
        let knots = [vec![0.0; degree + 1], inner.collect(), vec![1.0; degree + 1]].concat();
        let turns = || (0..knots.len() - degree - 1).map(|i| (i * i) as f64);
        let points: Vec<_> = turns().map(|turn| [turn.sin(), turn.cos(), turn % 3.0]).collect();
        let weights: Vec<_> = turns().map(|turn| 1.5 + turn.sin()).collect();
        let curve = Curve::new(degree, &knots, &points, Some(&weights)).unwrap();
        for stretch in [[0.0, 1.0], [0.1, 0.7], [0.45, 0.5], [0.46, 0.47]] {
            let mut reached = stretch[0];
            curve.visit_segments(stretch, |[start, end], points| {
                assert_eq!(std::mem::replace(&mut reached, end), start);
                let knots = Knots::of_breaks(degree, &[start, end]);
                let segment = Curve { knots, points: points.to_vec() };
                for t in (0..=8).map(|step| start + (end - start) * f64::from(step) / 8.0) {
                    assert!(segment.at(t).distance(curve.at(t)) < 1e-12, "{degree} at {t}");
                }
            });
            assert_eq!(reached, stretch[1]);
        }
    }
}
