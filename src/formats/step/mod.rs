//! STEP files: AP203, AP214 and AP242.
//!
//! `exchange` indexes the text, `links` and `structure` find the bodies and their tree, and `body`
//! reads each of them into a part, all bodies at once. `tree` then places the parts, and `looks`
//! says how each is coloured there, and whether it is hidden.

mod body;
mod carrier;
mod colours;
mod course;
mod documents;
mod entity;
mod exchange;
mod faces;
mod facets;
mod geometry;
mod links;
mod looks;
mod members;
mod placements;
mod products;
mod records;
mod repeats;
mod representation;
mod scanner;
mod splines;
mod strings;
mod structure;
mod styles;
#[cfg(test)]
mod tests;
mod tree;
mod units;
mod validation;

use super::code_page::Letters;
use super::piece::Piece;
use super::{Document, ReadError, ReadOptions};
use crate::{FaceProblem, Model, Part};
use exchange::Exchange;
use links::Links;
use looks::Looks;
use rayon::prelude::*;
use std::collections::BTreeSet;
use structure::Structure;
use tree::Tree;

pub(super) fn read(
    text: &str,
    letters: Letters,
    options: &ReadOptions,
) -> Result<Piece, ReadError> {
    let file = Exchange::index(text, letters)?;
    crate::watch::expect_faces(|| {
        file.entities().filter(|one| one.kind().ends_with("_FACE")).count()
    });
    let links = Links::gather(&file);
    let structure = Structure::read(&links, options.max_depth);
    file.allowance.check()?;
    let Structure { mut bodies, mut groups, roots, losses, mut notes } = structure?;
    let tree = Tree { groups: &groups, roots: &roots, bodies: &bodies };
    let sizes = tree.sizes(options.max_instances)?;
    let mut looks = Looks::new(&links, &groups, &file.allowance, options);
    bodies.iter_mut().for_each(|body| body.left_out = looks.left_out_of(body));

    let stated = validation::Statements::gather(&file, &links);
    let parts =
        bodies.par_iter().map(|body| body.build(&links.colours, &stated, &file.allowance, options));
    let parts: Vec<Part> = parts.collect::<Result<_, _>>()?;
    if parts.iter().all(|part| part.face_count() == 0 && part.failures().is_empty())
        && groups.iter().all(|group| group.files.is_empty())
    {
        if let Some((_, fault)) = losses.into_iter().next() {
            return Err(fault.into());
        }
        let cause =
            "it holds no solid, shell or bounded surface; export the model as solids or surfaces";
        let damage = file.losses.first().map(ToString::to_string);
        return Err(ReadError::NoFaces { cause: damage.unwrap_or(cause.into()) });
    }

    notes.extend(groups.iter_mut().flat_map(|group| repeats::remove(group, &bodies, &parts)));
    let tree = Tree { groups: &groups, roots: &roots, bodies: &bodies };
    let (instances, references) = tree.unfold(&sizes, &parts, &mut looks)?;
    file.allowance.check()?;
    let lost = |(number, fault)| FaceProblem {
        face: format!("all of #{number}"),
        cause: format!("{fault}"),
    };
    let losses = file.losses.iter().cloned().chain(losses.into_iter().map(lost)).collect();

    if bodies.iter().any(|body| body.units.name.is_none()) {
        notes.push("a shape declares no unit of length, so millimetres are assumed".into());
    }
    let notes = file.notes.iter().cloned().chain(notes).chain(looks.notes).collect();
    let units: BTreeSet<String> =
        bodies.iter().filter_map(|body| body.units.name.clone()).collect();
    let (model, units) = (Model { parts, instances }, units.into_iter().collect());
    Ok(Piece { document: Document { model, units, notes, files: Vec::new() }, references, losses })
}
