//! A face's surface as Bézier patches on its lattice.

use super::constants::{NONE, SPAN};
use super::face::Chunk;
use super::records::{Face, Knot, Patch};
use super::structure::Net;
use crate::geometry::{Knots, euclidean};
use crate::model::SewnFace;
use glam::{DVec2, DVec3, DVec4, IVec2, UVec2, Vec4, Vec4Swizzles};
use std::borrow::Cow;

/// Spans narrower than this on the lattice are left out, and their neighbours meet.
const NARROWEST_SPAN: i32 = 16;

/// The box of surface parameters that a face's lattice covers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lattice {
    pub low: DVec2,
    pub size: DVec2,
    pub high: DVec2,
    /// The steps of the lattice in a unit of each parameter.
    scale: DVec2,
}

impl Lattice {
    /// The box around the face's trims, within its surface.
    pub fn of(face: &SewnFace) -> Self {
        let [u, v] = face.surface.range();
        let (first, last) = (DVec2::new(u[0], v[0]), DVec2::new(u[1], v[1]));
        let (mut low, mut high) = (last, first);
        for edge_use in face.loops.iter().flatten() {
            for uv in edge_use.trim.points.iter().map(|point| point.xy() / point.w) {
                (low, high) = (low.min(uv), high.max(uv));
            }
        }
        let (low, high) = (low.max(first), high.min(last));
        let usable = (high - low).cmpgt((last - first) * 1e-12);
        let (low, high) = (DVec2::select(usable, low, first), DVec2::select(usable, high, last));
        Self { low, size: high - low, high, scale: f64::from(SPAN) / (high - low) }
    }

    pub fn place(&self, uv: DVec2) -> DVec2 {
        (uv - self.low) * self.scale
    }
}

fn place_of_break(breaks: &[f64], index: usize) -> i32 {
    let size = breaks[breaks.len() - 1] - breaks[0];
    ((breaks[index] - breaks[0]) / size * f64::from(SPAN) + 0.5) as i32
}

/// The spans between some breaks that become patches.
pub(super) fn wide_spans(breaks: &[f64]) -> Vec<usize> {
    let width = |i: usize| place_of_break(breaks, i + 1) - place_of_break(breaks, i);
    (0..breaks.len() - 1).filter(|&i| width(i) >= NARROWEST_SPAN).collect()
}

/// Appends the knots on the lattice, and returns the spans between them.
fn push_knots(
    net: Net<'_>,
    axis: usize,
    breaks: &[f64],
    given: &Knots,
    knots: &mut Vec<Knot>,
) -> Vec<usize> {
    let size = breaks[breaks.len() - 1] - breaks[0];
    let spans = wide_spans(breaks);
    let sized = |span: usize| (span, (breaks[span + 1] - breaks[span]) / size);
    knots.push(Knot::default());
    for pair in spans.windows(2) {
        let is_smooth = given.span(breaks[pair[1]]) - given.span(breaks[pair[0]]) < given.degree;
        let (kink, crease) = net.kink(axis, sized(pair[0]), sized(pair[1]), is_smooth);
        knots.push(Knot {
            at: place_of_break(breaks, pair[1]),
            kink: kink as f32,
            crease: crease.into(),
            unused: 0,
        });
    }
    knots.push(Knot { at: SPAN, ..Knot::default() });
    spans
}

/// Appends a face's knots, patches and nets. Returns a record that has only their places.
pub(super) fn push_patches(
    face: &SewnFace,
    lattice: &Lattice,
    origin: DVec3,
    index: u32,
    chunk: &mut Chunk,
) -> Face {
    let surface = &*face.surface;
    let breaks =
        [0, 1].map(|axis| surface.knots[axis].breaks_within(lattice.low[axis], lattice.high[axis]));
    let [p, q] = [0, 1].map(|axis| surface.knots[axis].degree);
    let knots = [Knots::of_breaks(p, &breaks[0]), Knots::of_breaks(q, &breaks[1])];
    let field = face.field.as_ref().map(|field| field.over(knots.clone()));
    let bezier = if knots == surface.knots {
        Cow::Borrowed(surface)
    } else {
        Cow::Owned(surface.over(knots))
    };
    let net = Net(&bezier);
    let Chunk { knots, patches, points, .. } = chunk;
    let (first_knot, first_patch, first_point) = (knots.len(), patches.len(), points.len());
    let [columns, rows] =
        [0, 1].map(|axis| push_knots(net, axis, &breaks[axis], &surface.knots[axis], knots));

    points.reserve(columns.len() * rows.len() * (p + 1) * (q + 1));
    let mut field_points = Vec::new();
    let first_knots = [first_knot, first_knot + columns.len() + 1];
    let corner =
        |i: usize, j: usize| IVec2::new(knots[first_knots[0] + i].at, knots[first_knots[1] + j].at);
    for (j, i) in (0..rows.len()).flat_map(|j| (0..columns.len()).map(move |i| (j, i))) {
        let (row, column) = (rows[j], columns[i]);
        let line = |j: usize| (row * q + j) * net.count(0) + column * p;
        let sum: DVec4 =
            [line(0), line(0) + p, line(q), line(q) + p].iter().map(|&i| bezier.points[i]).sum();
        let rounded = (euclidean(sum) - origin).as_vec3();
        let (centre, scale) = (origin + rounded.as_dvec3(), 4.0 / sum.w);
        for line in (0..q + 1).map(line) {
            let own = bezier.points[line..][..=p].iter();
            points.extend(own.map(|&point| relative(point, centre, scale)));
            if let Some(field) = &field {
                let values = field.points[line..][..=p].iter();
                field_points.extend(values.map(|&value| relative(value, DVec3::ZERO, scale)));
            }
        }
        patches.push(Patch {
            origin: rounded,
            face: index,
            low: corner(i, j),
            high: corner(i + 1, j + 1),
        });
    }
    let first_field_point = if field.is_some() { points.len() as u32 } else { NONE };
    points.extend(field_points);
    Face {
        first_knot: first_knots.map(|first| first as u32).into(),
        spans: UVec2::new(columns.len() as u32, rows.len() as u32),
        degree: UVec2::new(p as u32, q as u32),
        first_patch: first_patch as u32,
        first_point: first_point as u32,
        first_field_point,
        ..Face::default()
    }
}

/// A homogeneous point measured from `centre`, with its weight scaled.
#[inline]
pub(super) fn relative(point: DVec4, centre: DVec3, scale: f64) -> Vec4 {
    ((point.truncate() - centre * point.w).extend(point.w) * scale).as_vec4()
}
