//! Batches that are encoded once, and then only given other limits.

use super::face::with_limits;
use super::structure::Net;
use super::tables::Table;
use super::{Batch, FaceId, PartBudget, encode};
use crate::Model;
use glam::DVec3;
use rayon::prelude::*;
use std::sync::Arc;

/// The tables of a batch that change with its limits.
pub(crate) const LIMIT_TABLES: [Table; 3] = [Table::Faces, Table::Edges, Table::Views];

#[derive(Debug, Clone)]
struct KeptBatch {
    batch: Batch,
    /// Those of its faces' parts. A fine tolerance can move a part's origin to its centre.
    origins: Vec<DVec3>,
    /// By face: the least distance to within which it is untwisted.
    twists: Vec<f64>,
}

impl KeptBatch {
    fn faces(&self) -> &[FaceId] {
        &self.batch.ids[..self.batch.owned_count as usize]
    }

    fn new(model: &Model, budgets: &[PartBudget], faces: &[FaceId], with_masters: bool) -> Self {
        let batch = encode(model, budgets, faces, with_masters);
        let batch = Batch { token: Some(Arc::default()), ..batch };
        let twist = |id: &FaceId| Net(&model.parts[id.part].faces[id.face].surface).twist();
        let twists = batch.ids.par_iter().map(twist).collect();
        Self { batch, origins: origins_of(budgets, faces), twists }
    }

    fn limit(&mut self, model: &Model, budgets: &[PartBudget]) {
        let Batch { tables, ids, .. } = &mut self.batch;
        for ((record, id), &twist) in tables.faces.0.iter_mut().zip(ids).zip(&self.twists) {
            let (face, budget) = (&model.parts[id.part].faces[id.face], &budgets[id.part]);
            *record = with_limits(*record, face, id.face, budget, |distance| twist <= distance);
        }
        self.batch.limit_edges(budgets);
        self.batch.aim(budgets);
    }
}

fn origins_of(budgets: &[PartBudget], faces: &[FaceId]) -> Vec<DVec3> {
    faces.chunk_by(|a, b| a.part == b.part).map(|group| budgets[group[0].part].origin).collect()
}

/// The batches of one model, each of faces that follow each other. No two share a face.
#[derive(Debug, Clone, Default)]
pub(crate) struct KeptBatches {
    batches: Vec<KeptBatch>,
    with_masters: bool,
}

impl KeptBatches {
    pub fn for_scene() -> Self {
        Self { with_masters: true, ..Self::default() }
    }

    /// The batch of some faces, with the limits of their budgets. It is encoded only if it is not
    /// kept already, and then takes the place of those that it overlaps.
    pub fn batch_of(&mut self, model: &Model, budgets: &[PartBudget], faces: &[FaceId]) -> &Batch {
        let first = self.batches.partition_point(|kept| kept.faces().last() < faces.first());
        let end = self.batches.partition_point(|kept| kept.faces().first() <= faces.last());
        match &mut self.batches[first..end] {
            [kept] if kept.faces() == faces && kept.origins == origins_of(budgets, faces) => {
                kept.limit(model, budgets)
            }
            _ => {
                let new = KeptBatch::new(model, budgets, faces, self.with_masters);
                self.batches.splice(first..end, [new]);
            }
        }
        &self.batches[first].batch
    }
}
