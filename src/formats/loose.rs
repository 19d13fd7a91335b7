//! Collects the faces of a format that knows no edges, and sews them into one part.

use super::{Document, ReadError, ReadOptions};
use crate::model::{Face, Model, PartBuilder};
use std::collections::BTreeMap;

/// A file can use its points many times over, so its size does not bound their number.
const MAX_CONTROL_POINTS: usize = 1 << 25;
const MAX_FACES: usize = 1 << 20;

/// What a file's faces will take, counted before any of them is made.
#[derive(Default)]
pub(super) struct Demand {
    faces: usize,
    control_points: usize,
}

impl Demand {
    pub fn add_face(&mut self, control_points: usize) -> Result<(), ReadError> {
        self.faces += 1;
        self.control_points = self.control_points.saturating_add(control_points);
        if self.faces > MAX_FACES {
            Err(ReadError::Limit { what: "faces", limit: MAX_FACES })
        } else if self.control_points > MAX_CONTROL_POINTS {
            Err(ReadError::Limit { what: "control points", limit: MAX_CONTROL_POINTS })
        } else {
            Ok(())
        }
    }
}

#[derive(Default)]
pub(super) struct LooseFaces {
    builder: PartBuilder,
    count: usize,
    skipped: BTreeMap<String, usize>,
}

impl LooseFaces {
    pub fn add(&mut self, name: &str, face: Result<Face, String>) {
        self.count += 1;
        match face {
            Ok(face) => self.builder.add_face(face.named(name)),
            Err(cause) => self.builder.add_failure(name, cause),
        }
    }

    /// Counts shapes that are not free-form surfaces, by their name in the plural.
    pub fn skip(&mut self, shapes: &str, count: usize) {
        if count > 0 {
            *self.skipped.entry(shapes.into()).or_default() += count;
        }
    }

    pub fn into_document(self, options: &ReadOptions) -> Result<Document, ReadError> {
        let counts = self.skipped.iter().map(|(shapes, count)| format!("{shapes} ({count})"));
        let skipped = counts.collect::<Vec<_>>().join(", ");
        if self.count == 0 {
            let others = if skipped.is_empty() { "" } else { ", only " };
            let cause = format!("it holds no free-form surface{others}{skipped}");
            return Err(ReadError::NoFaces { cause });
        }
        let mut model = Model::from(self.builder.build_unsewn());
        model.sew(options.sewing);
        let note = format!("only free-form surfaces are read; left out are {skipped}");
        let notes = Vec::from_iter((!skipped.is_empty()).then_some(note));
        Ok(Document { model, notes, ..Document::default() })
    }
}
