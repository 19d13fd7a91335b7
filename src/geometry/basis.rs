//! Evaluation of curves and surfaces, on which most of the time of building a model goes.

use super::{Curve, Knots, MAX_DEGREE, Surface, euclidean};
use glam::{DVec2, DVec3, DVec4};

/// Room for the basis functions of nearly all real curves. More would cost time to clear and move.
const SHORT: usize = 6;
const LONG: usize = MAX_DEGREE + 1;

/// Evaluates `$body` with `$degree` a constant if it is low, so that its loops are unrolled.
macro_rules! unrolled {
    ($degree:ident, $body:expr) => {
        match $degree {
            1 => unrolled!($degree = 1, $body),
            2 => unrolled!($degree = 2, $body),
            3 => unrolled!($degree = 3, $body),
            5 => unrolled!($degree = 5, $body),
            _ => $body,
        }
    };
    ($degree:ident = $value:literal, $body:expr) => {{
        let $degree = $value;
        $body
    }};
}

pub(super) use unrolled;

/// The basis functions that are not zero at a parameter, and their slopes.
struct Functions<const ROOM: usize> {
    first: usize,
    values: [f64; ROOM],
    slopes: [f64; ROOM],
}

impl<const ROOM: usize> Functions<ROOM> {
    #[inline(always)]
    fn at(knots: &Knots, degree: usize, t: f64) -> Self {
        let first = knots.span(t) - degree;
        let near = &knots.values[first + 1..=first + 2 * degree];
        let (mut values, mut slopes) = ([0.0; ROOM], [0.0; ROOM]);
        values[0] = 1.0;
        for level in 1..degree + 1 {
            let mut carried = 0.0;
            for i in 0..level {
                let (low, high) = (near[degree + i - level], near[degree + i]);
                let part = values[i] / (high - low);
                if level == degree {
                    slopes[i + 1] = degree as f64 * part;
                    slopes[i] -= slopes[i + 1];
                }
                (values[i], carried) = (carried + part * (high - t), part * (t - low));
            }
            values[level] = carried;
        }
        Self { first, values, slopes }
    }
}

#[inline(always)]
pub(super) fn mix(weights: &[f64], points: &[DVec4], degree: usize) -> DVec4 {
    let (weights, points) = (&weights[..degree + 1], &points[..degree + 1]);
    let mut sum = points[0] * weights[0];
    for i in 1..degree + 1 {
        sum += points[i] * weights[i];
    }
    sum
}

impl Curve {
    pub(crate) fn at(&self, t: f64) -> DVec3 {
        let [point, _] = if self.knots.degree < SHORT {
            self.lifted::<SHORT>(t)
        } else {
            self.lifted::<LONG>(t)
        };
        euclidean(point)
    }

    /// The point and the first derivative.
    pub(crate) fn jet(&self, t: f64) -> [DVec3; 2] {
        let [lifted, slope] = if self.knots.degree < SHORT {
            self.lifted::<SHORT>(t)
        } else {
            self.lifted::<LONG>(t)
        };
        let point = euclidean(lifted);
        [point, (slope.truncate() - point * slope.w) * lifted.w.recip()]
    }

    /// The homogeneous point and derivative. Inlining drops the derivative where it is not used.
    #[inline(always)]
    fn lifted<const ROOM: usize>(&self, t: f64) -> [DVec4; 2] {
        let degree = self.knots.degree;
        unrolled!(degree, {
            let Functions::<ROOM> { first, values, slopes } = Functions::at(&self.knots, degree, t);
            let points = &self.points[first..];
            [mix(&values, points, degree), mix(&slopes, points, degree)]
        })
    }
}

impl Surface {
    pub(crate) fn at(&self, uv: DVec2) -> DVec3 {
        let [point, ..] =
            if self.is_short() { self.lifted::<SHORT>(uv) } else { self.lifted::<LONG>(uv) };
        euclidean(point)
    }

    /// The point and the derivatives in u and v.
    pub(crate) fn jet(&self, uv: DVec2) -> [DVec3; 3] {
        let [lifted, du, dv] =
            if self.is_short() { self.lifted::<SHORT>(uv) } else { self.lifted::<LONG>(uv) };
        let (point, scale) = (euclidean(lifted), lifted.w.recip());
        let derivative = |slope: DVec4| (slope.truncate() - point * slope.w) * scale;
        [point, derivative(du), derivative(dv)]
    }

    fn is_short(&self) -> bool {
        self.knots[0].degree.max(self.knots[1].degree) < SHORT
    }

    #[inline(always)]
    fn lifted<const ROOM: usize>(&self, uv: DVec2) -> [DVec4; 3] {
        let [u, v] = &self.knots;
        let (degree, rows, width) = (u.degree, v.degree, u.point_count());
        let across = unrolled!(rows, Functions::<ROOM>::at(v, rows, uv.y));
        unrolled!(degree, {
            let along = Functions::<ROOM>::at(u, degree, uv.x);
            let [mut point, mut du, mut dv] = [DVec4::ZERO; 3];
            for row in 0..rows + 1 {
                let points = &self.points[(across.first + row) * width + along.first..];
                let on_row = mix(&along.values, points, degree);
                point += on_row * across.values[row];
                du += mix(&along.slopes, points, degree) * across.values[row];
                dv += on_row * across.slopes[row];
            }
            [point, du, dv]
        })
    }
}
