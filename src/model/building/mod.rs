//! Turns faces as they are given into faces whose loops are closed in the parameter plane and run
//! along shared edges.
//!
//! 1. `edges` cuts each edge's curve at its vertices.
//! 2. `draft` lays each face's trims onto the `chart` of its surface.
//! 3. `edges` picks each edge's curve, and the trims take its parameter.
//! 4. `chaining` closes the loops, `region` finds their sides, and `seams` cuts closed faces open.
//! 5. `assembly` splits edges where seams and poles met them, and numbers everything.
//! 6. `gaps` moves vertices and edges between their faces, and measures what is left.

mod assembly;
mod chaining;
mod chart;
mod conversion;
mod draft;
mod edges;
pub(super) mod extremes;
mod gaps;
mod hints;
mod inversion;
mod parametric;
mod projection;
mod region;
mod seams;
mod side;
#[cfg(test)]
mod tests;

pub(super) use edges::GivenEdge;

use super::{Face, FaceProblem, Part, Shell};
use crate::geometry::bounds;
use draft::Draft;
use edges::Edges;
use glam::DVec3;
use rayon::prelude::*;

/// The lengths that building goes by, which follow from the size of the part.
#[derive(Debug, Clone, Copy)]
struct Lengths {
    size: f64,
    /// How closely curves are fitted.
    accuracy: f64,
    /// Trims that end this near each other are made to meet.
    closing: f64,
    /// An edge that stands this far off a surface does not lie on it.
    stray: f64,
}

impl Lengths {
    fn within([low, high]: [DVec3; 2]) -> Self {
        let rounding = 1e-7 * low.abs().max(high.abs()).max_element();
        let size = low.distance(high).max(rounding);
        let size = if size.is_normal() { size } else { 1.0 };
        Self { size, accuracy: 1e-6 * size, closing: 1e-4 * size, stray: 0.05 * size }
    }
}

/// Why a face is left out.
#[derive(Debug)]
enum Dropped {
    Failed(String),
    NoArea,
}

impl<Cause: Into<String>> From<Cause> for Dropped {
    fn from(cause: Cause) -> Self {
        Self::Failed(cause.into())
    }
}

/// Fills `part`, which holds the given vertices. Each face comes with the index of its shell.
pub(super) fn build(
    part: &mut Part,
    edges: Vec<GivenEdge>,
    faces: &[(Face, Option<usize>)],
    shells: &[Shell],
) {
    let mut edges = Edges::new(std::mem::take(&mut part.vertices), edges);
    let charts: Vec<_> = faces.par_iter().map(|(face, _)| draft::chart(face, &edges)).collect();
    let lengths = Lengths::within(bounds(charts.iter().flatten().flat_map(|(_, reach)| *reach)));
    edges.simplify(lengths);

    let drafts: Vec<_> = (faces.par_iter().zip(charts))
        .map(|((face, _), chart)| Draft::new(face, chart?.0, &edges, lengths))
        .collect();
    let standoffs: Vec<f64> =
        drafts.iter().map(|draft| draft.as_ref().map_or(0.0, |draft| draft.standoff)).collect();
    edges.adopt_iso_curves(drafts.iter().flatten(), lengths);
    let layouts: Vec<_> = (faces.par_iter().zip(drafts))
        .map(|((face, _), draft)| region::lay_out(face, draft?, &edges, lengths))
        .collect();

    let cuts = assembly::find_cuts(&edges, layouts.iter().flatten(), lengths);
    let finished: Vec<_> =
        (layouts.into_par_iter()).map(|layout| assembly::finish(layout?, &cuts, lengths)).collect();

    let mut kept = Vec::new();
    part.shells = shells.iter().map(|&shell| (shell, 0..0)).collect();
    for (index, ((face, shell), result)) in faces.iter().zip(finished).enumerate() {
        let name = if face.name.is_empty() { format!("face {index}") } else { face.name.clone() };
        let problem = |cause: String| FaceProblem { face: name.clone(), cause };
        match result {
            Err(Dropped::Failed(cause)) => part.failures.push(problem(cause)),
            Err(Dropped::NoArea) => {
                part.notes.push(problem("it has no area, and is left out".into()))
            }
            Ok(mut finished) => {
                part.notes.extend(finished.notes.drain(..).map(problem));
                *part.surface_kinds.entry(face.surface.kind).or_default() += 1;
                if let Some((_, run)) = shell.and_then(|shell| part.shells.get_mut(shell)) {
                    *run =
                        if run.start == run.end { kept.len() } else { run.start }..kept.len() + 1;
                }
                part.slacks.push(face.slack.max(standoffs[index]));
                kept.push((name, face, finished));
            }
        }
    }
    part.shells.retain(|(_, run)| !run.is_empty());
    let given_vertices = assembly::connect(part, kept, &edges, &cuts);
    gaps::settle(part, &given_vertices, lengths);
    part.find_extremes();
}

impl Part {
    pub(crate) fn find_extremes(&mut self) {
        self.extremes = extremes::find(self);
    }
}
