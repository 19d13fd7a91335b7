//! Integrals over a face of all that its part's measures need.
//!
//! By Green's theorem each is an integral along the trims of integrals along u. Both are cut at the
//! knots, where alone the integrand is rough, so Gauss rules of rising order converge fast.

use crate::geometry::bounds;
use crate::model::{EdgeUse, SewnFace};
use glam::{DMat3, DVec3};
use std::ops::{Add, Mul};
use std::sync::LazyLock;

/// The points of the rules that are tried in turn.
const ORDERS: [usize; 8] = [3, 5, 8, 12, 18, 28, 44, 70];
/// Two rules that agree to this share of a face's area end the search.
const AIM: f64 = 1e-8;
/// After the second rule, none is begun that would evaluate a face more often than this.
const MAX_EVALUATIONS: usize = 2_000_000;
/// A face is cut into at most so many spans each way, or into fewer if that would give too many cells.
const MAX_SPANS: [usize; 3] = [400, 20, 1];
const MAX_CELLS: usize = 1 << 20;

/// Nodes and weights over 0 to 1.
static RULES: LazyLock<[Vec<(f64, f64)>; 8]> = LazyLock::new(|| ORDERS.map(gauss_rule));

/// The nodes are the roots of a Legendre polynomial, by Newton's method.
fn gauss_rule(order: usize) -> Vec<(f64, f64)> {
    let degree = order as f64;
    let node = |index: usize| {
        let mut x = (std::f64::consts::PI * (index as f64 + 0.75) / (degree + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..8 {
            let (mut lower, mut value) = (1.0, x);
            for k in (2..=order).map(|k| k as f64) {
                (lower, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * lower) / k);
            }
            slope = degree * (x * value - lower) / (x * x - 1.0);
            x -= value / slope;
        }
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..order).map(node).collect()
}

/// The volume and its moments are those of the cones from a centre to the faces.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sums {
    pub area: f64,
    /// The normal times the area, which adds up to zero over a closed shell.
    pub facing: DVec3,
    pub volume: f64,
    pub first_moment: DVec3,
    pub second_moment: DMat3,
}

pub(super) fn outer_square(way: DVec3) -> DMat3 {
    DMat3::from_cols(way * way.x, way * way.y, way * way.z)
}

impl Sums {
    pub const ZERO: Self = Self {
        area: 0.0,
        facing: DVec3::ZERO,
        volume: 0.0,
        first_moment: DVec3::ZERO,
        second_moment: DMat3::ZERO,
    };

    /// Of a speck of surface that is `way` from the centre.
    fn of_speck(way: DVec3, facing: DVec3) -> Self {
        let height = way.dot(facing);
        Self {
            area: facing.length(),
            facing,
            volume: height / 3.0,
            first_moment: way * (height / 4.0),
            second_moment: outer_square(way) * (height / 5.0),
        }
    }

    /// The middles of the sides integrate a quadratic exactly.
    pub fn of_triangle([a, b, c]: [DVec3; 3]) -> Self {
        let facing = (b - a).cross(c - a) / 6.0;
        let [ab, bc, ca] = [a + b, b + c, c + a].map(|sum| Self::of_speck(sum / 2.0, facing));
        ab + bc + ca
    }
}

impl Add for Sums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            area: self.area + other.area,
            facing: self.facing + other.facing,
            volume: self.volume + other.volume,
            first_moment: self.first_moment + other.first_moment,
            second_moment: self.second_moment + other.second_moment,
        }
    }
}

impl Mul<f64> for Sums {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            area: self.area * factor,
            facing: self.facing * factor,
            volume: self.volume * factor,
            first_moment: self.first_moment * factor,
            second_moment: self.second_moment * factor,
        }
    }
}

/// A face's sums, and how much its area and its volume changed with the last rule.
pub(super) struct Integral {
    pub sums: Sums,
    pub area_doubt: f64,
    pub volume_doubt: f64,
}

struct Domain<'a> {
    face: &'a SewnFace,
    centre: DVec3,
    /// The left side of the face's box, and the knots to the right of it.
    columns: Vec<f64>,
    /// Each trim that is not level, with the parameters at which it is cut.
    trims: Vec<(&'a EdgeUse, Vec<f64>)>,
}

impl<'a> Domain<'a> {
    fn new(face: &'a SewnFace, centre: DVec3, max_spans: usize) -> Self {
        let uses = || face.loops.iter().flatten();
        let [low, high] = bounds(uses().flat_map(|used| used.trim.hull()));
        let lines = [0, 1].map(|axis| {
            let knots = &face.surface.knots[axis];
            let start = low[axis].max(knots.range()[0]);
            let mut inner = knots.breaks();
            inner.retain(|&knot| start < knot && knot < high[axis]);
            let step = inner.len() / max_spans + 1;
            std::iter::once(start)
                .chain(inner.into_iter().skip(step - 1).step_by(step))
                .collect::<Vec<_>>()
        });
        let cut = |used: &'a EdgeUse| {
            let ([low, high], mut cuts) = (bounds(used.trim.hull()), used.trim.knots.breaks());
            for (axis, levels) in lines.iter().enumerate() {
                let margin = 1e-9 * (high - low).max_element();
                let is_passed =
                    |level: &&f64| low[axis] + margin < **level && **level < high[axis] - margin;
                let passed = levels[1..].iter().filter(is_passed);
                cuts.extend(passed.flat_map(|&level| used.trim.crossings(axis, level)));
            }
            cuts.sort_by(f64::total_cmp);
            (low.y < high.y).then_some((used, cuts))
        };
        let trims = uses().filter_map(cut).collect();
        let [columns, _] = lines;
        Self { face, centre, columns, trims }
    }

    /// Returns the sums, and how often the surface was evaluated.
    fn integrate(&self, rule: &[(f64, f64)]) -> (Sums, usize) {
        let (mut total, mut count) = (Sums::ZERO, 0);
        let sense = if self.face.reversed { -1.0 } else { 1.0 };
        for (used, cuts) in &self.trims {
            for (t, weight) in cuts.windows(2).flat_map(|pair| spread(rule, pair[0], pair[1])) {
                let [at, slope] = used.trim.jet(t);
                let (mut row, mut ends) = (Sums::ZERO, self.columns.iter().copied().peekable());
                while let Some(start) = ends.next().filter(|&start| start < at.x) {
                    let end = ends.peek().map_or(at.x, |&next| next.min(at.x));
                    for (u, width) in spread(rule, start, end) {
                        let [point, du, dv] = self.face.surface.jet(at.truncate().with_x(u));
                        row = row
                            + Sums::of_speck(point - self.centre, du.cross(dv) * (sense * width));
                    }
                    count += rule.len();
                }
                total = total + row * (slope.y * if used.reversed { -weight } else { weight });
            }
        }
        (total, count)
    }
}

fn spread(rule: &[(f64, f64)], start: f64, end: f64) -> impl Iterator<Item = (f64, f64)> {
    rule.iter().map(move |&(node, weight)| (start + node * (end - start), weight * (end - start)))
}

/// No point of the face is much farther than `reach` from `centre`.
pub(super) fn over(face: &SewnFace, centre: DVec3, reach: f64) -> Integral {
    let mut domain = Domain::new(face, centre, MAX_SPANS[0]);
    for spans in &MAX_SPANS[1..] {
        let panels: usize = domain.trims.iter().map(|(_, cuts)| cuts.len()).sum();
        if panels * domain.columns.len() > MAX_CELLS {
            domain = Domain::new(face, centre, *spans);
        }
    }
    let (sums, first_count) = domain.integrate(&RULES[0]);
    let mut best = Integral { sums, area_doubt: 0.0, volume_doubt: 0.0 };
    for (index, rule) in RULES.iter().enumerate().skip(1) {
        if index > 1 && first_count / ORDERS[0].pow(2) * rule.len().pow(2) > MAX_EVALUATIONS {
            break;
        }
        let sums = domain.integrate(rule).0;
        let change = sums + best.sums * -1.0;
        best = Integral { sums, area_doubt: change.area.abs(), volume_doubt: change.volume.abs() };
        let moment = change.second_moment.abs().to_cols_array().into_iter().fold(0.0, f64::max);
        let doubts = [best.area_doubt, best.volume_doubt / reach, moment / reach.powi(3)];
        if doubts.iter().all(|&doubt| doubt <= AIM * sums.area.abs()) {
            break;
        }
    }
    best
}
