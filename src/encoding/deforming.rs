//! Readies a batch's faces for control points that only the device has.

use super::Batch;
use super::constants::{FACE_CREASED, FACE_DEFORMED, FACE_STRICT, FACE_UNTWISTED};
use super::patches::{Lattice, wide_spans};
use super::records::{Drive, Mix};
use crate::Part;
use crate::geometry::Knots;
use glam::Vec4;

/// A jump of the derivative that no leaf may hold.
const ANY_KINK: f32 = 1e12;

/// Appends what each Bézier point of a span is mixed from.
fn push_mixes(knots: &Knots, [start, end]: [f64; 2], mixes: &mut Vec<Mix>) {
    let (degree, span) = (knots.degree, knots.span(start.midpoint(end)));
    let mut shares = vec![0.0; degree + 1];
    for point in 0..=degree {
        knots.blossom(span, |level| if level + point > degree { end } else { start }, &mut shares);
        let mix = |(&share, line)| Mix { line, share: share as f32, ..Mix::default() };
        mixes.extend(shares.iter().zip((span - degree) as u32..).map(mix));
    }
}

impl Batch {
    /// The batch has all the faces of `part` from `first` on. Their nets follow those of the parts
    /// that were readied before. Nothing that was found of their shape at rest is relied on.
    pub fn deform(&mut self, part: &Part, first: usize) {
        let tables = &mut self.tables;
        tables.drives.0.resize(first, Drive::default());
        for (face, record) in part.faces.iter().zip(&mut tables.faces.0[first..]) {
            let (lattice, surface) = (Lattice::of(face), &face.surface);
            let mut drive = Drive {
                first_control: tables.control_weights.len(),
                width: surface.net_size()[0] as u32,
                ..Drive::default()
            };
            record.flags = record.flags & !FACE_UNTWISTED | FACE_DEFORMED | FACE_STRICT;
            for (axis, knots) in surface.knots.iter().enumerate() {
                drive.first_mix[axis] = tables.mixes.len();
                let breaks = knots.breaks_within(lattice.low[axis], lattice.high[axis]);
                let spans = wide_spans(&breaks);
                for &span in &spans {
                    push_mixes(knots, [breaks[span], breaks[span + 1]], &mut tables.mixes.0);
                }
                let inner = &mut tables.knots.0[record.first_knot[axis] as usize + 1..];
                for (pair, knot) in spans.windows(2).zip(inner) {
                    if knots.span(breaks[pair[1]]) - knots.span(breaks[pair[0]]) >= knots.degree {
                        (knot.kink, knot.crease) = (ANY_KINK, 1);
                        (record.flags, self.has_creases) = (record.flags | FACE_CREASED, true);
                    }
                }
            }
            tables.drives.0.push(drive);
            let weights = surface.weights().map(|weight| Vec4::X * weight as f32);
            tables.control_weights.0.extend(weights);
        }
    }
}
