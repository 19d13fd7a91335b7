//! Turns faces as they are given into faces whose loops are closed in the parameter plane and run
//! along shared edges.
//!
//! 1. `edges` cuts each edge's curve at its vertices.
//! 2. `draft` lays each face's trims onto the `chart` of its surface.
//! 3. `edges` picks each edge's curve, and the trims take its parameter.
//! 4. `chaining` closes the loops, `region` finds their sides, and `seams` cuts closed faces open.
//! 5. `assembly` splits edges where seams and poles met them, and numbers everything.
//! 6. `gaps` moves vertices and edges between their faces, and measures what is left.
//!
//! If the faces contradict what was given, `arcs` and the checks propose another reading, and the
//! steps run again.

mod arcs;
mod assembly;
mod chaining;
mod chart;
mod conversion;
mod draft;
mod edges;
mod emptiness;
pub(super) mod extremes;
mod gaps;
mod hints;
mod inversion;
mod parametric;
mod projection;
mod region;
mod seams;
mod side;
mod swapped;
#[cfg(test)]
mod tests;

pub(crate) use arcs::OtherArc;
pub(super) use edges::GivenEdge;

use super::checks::{self, TwoWayFace};
use super::{Face, FaceProblem, Part, Shell};
use crate::geometry::bounds;
use arcs::Doubt;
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

/// A face, and the index of its shell.
type GivenFace = (Face, Option<usize>);

/// What one reading of the faces gives.
struct Attempt {
    part: Part,
    lengths: Lengths,
    /// By given face.
    doubts: Vec<Doubt>,
    two_way: Vec<TwoWayFace>,
}

/// Fills `part`, which holds the given vertices.
pub(super) fn build(
    part: &mut Part,
    mut edges: Vec<GivenEdge>,
    mut faces: Vec<GivenFace>,
    shells: &[Shell],
) {
    if part.claims.is_some() {
        let changed = swapped::exchange_ends(&mut edges, &faces).into_iter();
        let cause = "the vertices of one of its arcs are in the wrong order, and are exchanged";
        part.notes.extend(checks::about(changed.map(|face| name(&faces, face)), cause));
    }
    let mut edges = Edges::new(std::mem::take(&mut part.vertices), edges);
    let mut built = attempt(&mut edges, &faces, shells);
    let mended = arcs::mend(&mut edges, &faces, &built.doubts, built.lengths);
    if !mended.is_empty() {
        let cause =
            "its loops hold only if an arc runs the other way round, so it is read that way";
        part.notes.extend(checks::about(mended.iter().map(|&face| name(&faces, face)), cause));
        built = attempt(&mut edges, &faces, shells);
    }
    if let Some(claims) = &part.claims {
        let is_whole = part.failures.is_empty() && built.part.failures.is_empty();
        let misread = checks::on_other_side(&built.part, &built.two_way, claims, is_whole);
        if !misread.is_empty() {
            let cause =
                "it fits its shell only on the other side of its loops, so it is read there";
            part.notes.extend(checks::about(misread.iter().map(|&face| name(&faces, face)), cause));
            misread.into_iter().for_each(|face| faces[face].0.reversed ^= true);
            built = attempt(&mut edges, &faces, shells);
        }
        // In a solid the neighbours tell whether the loops or the sense are right.
        let is_unsettled = |&face: &usize| !claims.is_closed && built.doubts[face] == Doubt::Turned;
        let turned = (0..faces.len()).filter(is_unsettled);
        let cause = "its loops run against its sense, and are turned";
        part.notes.extend(checks::about(turned.map(|face| name(&faces, face)), cause));
    }
    let built = built.part;
    part.surface_kinds.extend(built.surface_kinds);
    part.failures.extend(built.failures);
    part.notes.extend(built.notes);
    (part.vertices, part.edges, part.faces) = (built.vertices, built.edges, built.faces);
    (part.shells, part.slacks) = (built.shells, built.slacks);
    part.find_extremes();
}

fn name(faces: &[GivenFace], index: usize) -> String {
    let given = &faces[index].0.name;
    if given.is_empty() { format!("face {index}") } else { given.clone() }
}

fn attempt(edges: &mut Edges, faces: &[GivenFace], shells: &[Shell]) -> Attempt {
    let charts: Vec<_> = faces.par_iter().map(|(face, _)| draft::chart(face, edges)).collect();
    let lengths = Lengths::within(bounds(charts.iter().flatten().flat_map(|(_, reach)| *reach)));
    edges.simplify(lengths);

    let drafts: Vec<_> = (faces.par_iter().zip(charts))
        .map(|((face, _), chart)| Draft::new(face, chart?.0, edges, lengths))
        .inspect(|_| crate::watch::count_face())
        .collect();
    let standoffs: Vec<f64> =
        drafts.iter().map(|draft| draft.as_ref().map_or(0.0, |draft| draft.standoff)).collect();
    edges.adopt_iso_curves(drafts.iter().flatten(), lengths);
    let edges = &*edges;
    let layouts: Vec<_> = (faces.par_iter().zip(drafts))
        .map(|((face, _), draft)| region::lay_out(face, draft?, edges, lengths))
        .collect();
    let doubt = |((face, _), layout): (&GivenFace, _)| Doubt::of(face, layout);
    let doubts = faces.par_iter().zip(&layouts).map(doubt).collect();

    let cuts = assembly::find_cuts(edges, layouts.iter().flatten(), lengths);
    let finished: Vec<_> =
        (layouts.into_par_iter()).map(|layout| assembly::finish(layout?, &cuts, lengths)).collect();

    let (mut part, mut kept, mut two_way) = (Part::default(), Vec::new(), Vec::new());
    part.shells = shells.iter().map(|&shell| (shell, 0..0)).collect();
    for (index, ((face, shell), result)) in faces.iter().zip(finished).enumerate() {
        let name = name(faces, index);
        let problem = |cause: String| FaceProblem { face: name.clone(), cause };
        match result {
            Err(Dropped::Failed(cause)) => part.failures.push(problem(cause)),
            Err(Dropped::NoArea) => match emptiness::objection(face, edges, lengths) {
                Some(cause) => part.failures.push(problem(cause)),
                None => part.notes.push(problem("it has no area, and is left out".into())),
            },
            Ok(mut finished) => {
                part.notes.extend(finished.notes.drain(..).map(problem));
                *part.surface_kinds.entry(face.surface.kind).or_default() += 1;
                if let Some((_, run)) = shell.and_then(|shell| part.shells.get_mut(shell)) {
                    *run =
                        if run.start == run.end { kept.len() } else { run.start }..kept.len() + 1;
                }
                part.slacks.push(face.slack.max(standoffs[index]));
                let closed = finished.closed.take();
                two_way.extend(closed.map(|closed| TwoWayFace {
                    given: index,
                    built: kept.len(),
                    closed,
                }));
                kept.push((name, face, finished));
            }
        }
    }
    part.shells.retain(|(_, run)| !run.is_empty());
    let given_vertices = assembly::connect(&mut part, kept, edges, &cuts);
    gaps::settle(&mut part, &given_vertices, lengths);
    gaps::name_strays(&mut part, &given_vertices, lengths);
    Attempt { part, lengths, doubts, two_way }
}

impl Part {
    pub(crate) fn find_extremes(&mut self) {
        self.extremes = extremes::find(self);
    }
}
