//! From a batch of faces to a mesh in host memory.

use super::stages::endless_strip;
use super::{Executor, Schedule, Stop};
use crate::encoding::constants::*;
use crate::encoding::tables::Table;
use std::borrow::Cow;

/// With room for no more triangles than this, reading it all back is quicker than asking for their number.
const FEW_TRIANGLES: u64 = 1 << 16;

/// What the passes made of a batch, as the words of its tables.
#[derive(Debug, Default)]
pub(crate) struct Output<'a> {
    pub vertices: Cow<'a, [u32]>,
    pub attributes: Cow<'a, [u32]>,
    pub indices: Cow<'a, [u32]>,
    pub face_ends: Cow<'a, [u32]>,
    pub face_faults: Cow<'a, [u32]>,
    pub face_folds: Cow<'a, [u32]>,
    /// Those before it may belong to ghosts.
    pub first_inner_vertex: u32,
}

impl<E: Executor> Schedule<'_, E> {
    /// Runs every pass, and hands the result to `consume`, once.
    pub async fn tessellate<T>(
        mut self,
        progress: &mut (dyn FnMut(f64) + Send),
        mut consume: impl FnMut(Output<'_>) -> T,
    ) -> Result<T, Stop> {
        self.run_to_strips(progress).await?;
        let most = self.most_triangles();
        let is_early = self.executor.is_slow_to_read() && most <= FEW_TRIANGLES.min(self.allowance);
        if is_early {
            let counted = self.run_round(0)?;
            self.scan(&[counted], STAGE_ROUND)?;
            self.write_triangles(most as u32)?;
            if let Some(result) = self.hand_over(most as u32, &mut consume).await? {
                return Ok(result);
            }
        }
        let triangles = self.finish_strips(is_early.into()).await?;
        self.write_triangles(triangles)?;
        self.hand_over(triangles, consume).await?.ok_or_else(endless_strip)
    }

    /// A vertex of a grid or a skirt makes up to two, a ring point one, and a strip's fit its scratch.
    fn most_triangles(&self) -> u64 {
        let [vertices, on_edges, ring, scratch] =
            [SIZE_VERTICES, SIZE_FIRST_INNER_VERTEX, SIZE_RING, SIZE_SCRATCH]
                .map(|size| u64::from(self.size(size).count));
        2 * vertices.saturating_sub(on_edges) + ring + scratch
    }

    /// Gives nothing if a strip needs another round, or the triangles more room.
    async fn hand_over<T>(
        &mut self,
        most_triangles: u32,
        consume: impl FnOnce(Output<'_>) -> T,
    ) -> Result<Option<T>, Stop> {
        let (faces, vertices) = (self.step.face_count, self.size(SIZE_VERTICES).count);
        let wanted = [
            (Table::Sizes, SIZE_COUNT),
            (Table::Vertices, vertices),
            (Table::Attributes, if self.has(MODE_ATTRIBUTES) { vertices } else { 0 }),
            (Table::Indices, 3 * most_triangles),
            (Table::FaceEnds, faces),
            (Table::FaceFaults, faces),
            (Table::FaceFolds, faces),
        ];
        let first_inner_vertex = self.size(SIZE_FIRST_INNER_VERTEX).count;
        let taken = self.executor.take(&wanted, |tables| {
            let [sizes, vertices, attributes, mut indices, face_ends, face_faults, face_folds] =
                <[_; 7]>::try_from(tables).ok()?;
            let [unfinished, triangles] =
                [SIZE_UNFINISHED, SIZE_TRIANGLES].map(|size| sizes[size as usize]);
            let count = 3 * triangles as usize;
            if unfinished > 0 || count > indices.len() {
                return None;
            }
            match &mut indices {
                Cow::Borrowed(words) => *words = &words[..count],
                Cow::Owned(words) => words.truncate(count),
            }
            Some(consume(Output {
                vertices,
                attributes,
                indices,
                face_ends,
                face_faults,
                face_folds,
                first_inner_vertex,
            }))
        });
        taken.await
    }
}
