//! NURBS by de Boor's algorithm in f64: the yardstick, which shares no code with the crate.

use glam::{DVec2, DVec3, DVec4};
use trimtess::{Curve, Surface};

#[derive(Debug, Clone)]
pub struct Basis {
    pub degree: usize,
    pub knots: Vec<f64>,
}

impl Basis {
    pub fn count(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    pub fn range(&self) -> [f64; 2] {
        [self.knots[self.degree], self.knots[self.count()]]
    }

    /// The distinct knots of the range.
    pub fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.knots[self.degree..=self.count()].to_vec();
        breaks.dedup();
        breaks
    }

    /// The first control point that counts at `t`, and the share of each from there on. These are
    /// the algorithm's steps taken backwards, so a sheet needs them only once for all its rows.
    fn shares(&self, t: f64) -> (usize, Vec<f64>) {
        let Self { degree, knots } = self;
        let [start, end] = self.range();
        let span = knots.partition_point(|&knot| knot <= t.max(start) && knot < end) - 1;
        let mut shares = vec![0.0; degree + 1];
        shares[*degree] = 1.0;
        for level in (1..=*degree).rev() {
            let lows = &knots[span - degree + level..=span];
            for (i, (low, high)) in (level..).zip(lows.iter().zip(&knots[span + 1..])) {
                let kept = shares[i] * (t - low) / (high - low);
                (shares[i - 1], shares[i]) = (shares[i - 1] + shares[i] - kept, kept);
            }
        }
        (span - degree, shares)
    }
}

/// Control points and their weights.
#[derive(Debug, Clone)]
pub struct Net(pub Vec<(DVec3, f64)>);

impl Net {
    fn mix(&self, first: usize, shares: &[f64]) -> DVec4 {
        let terms = self.0[first..].iter().zip(shares);
        terms.map(|(&(point, weight), share)| point.extend(1.0) * (weight * share)).sum()
    }

    fn arrays(&self) -> (Vec<[f64; 3]>, Vec<f64>) {
        self.0.iter().map(|&(point, weight)| (point.to_array(), weight)).unzip()
    }
}

/// A curve in a parameter plane.
#[derive(Debug, Clone)]
pub struct Path {
    pub basis: Basis,
    pub net: Net,
}

impl Path {
    pub fn at(&self, t: f64) -> DVec2 {
        let (first, shares) = self.basis.shares(t);
        let lifted = self.net.mix(first, &shares);
        DVec2::new(lifted.x, lifted.y) / lifted.w
    }

    pub fn to_curve(&self) -> Curve {
        let (points, weights) = self.net.arrays();
        Curve::new(self.basis.degree, &self.basis.knots, &points, Some(&weights)).unwrap()
    }
}

#[derive(Debug, Clone)]
pub struct Sheet {
    pub bases: [Basis; 2],
    /// u runs fastest.
    pub net: Net,
}

impl Sheet {
    /// The lowest and the highest parameters.
    pub fn domain(&self) -> [DVec2; 2] {
        [0, 1].map(|end| DVec2::new(self.bases[0].range()[end], self.bases[1].range()[end]))
    }

    pub fn at(&self, uv: DVec2) -> DVec3 {
        let [u, v] = &self.bases;
        let ((column, along), (row, across)) = (u.shares(uv.x), v.shares(uv.y));
        let on_row =
            |(j, share): (usize, f64)| self.net.mix(j * u.count() + column, &along) * share;
        let lifted: DVec4 = (row..).zip(across).map(on_row).sum();
        lifted.truncate() / lifted.w
    }

    /// The derivatives in u and v, by differences.
    pub fn slopes(&self, uv: DVec2) -> [DVec3; 2] {
        let [low, high] = self.domain();
        DVec2::AXES.map(|axis| {
            let step = axis * (high - low) * 1e-7;
            let (from, to) = ((uv - step).max(low), (uv + step).min(high));
            (self.at(to) - self.at(from)) / (to - from).dot(axis)
        })
    }

    pub fn to_surface(&self) -> Surface {
        let ([u, v], (points, weights)) = (&self.bases, self.net.arrays());
        Surface::new([u.degree, v.degree], [&u.knots, &v.knots], &points, Some(&weights)).unwrap()
    }
}
