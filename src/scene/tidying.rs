//! Moves meshes down into the gaps that others have left, so that the free room stays in one piece.

use super::Scene;
use super::drafting::{Drafting, Picks};
use super::jobs::Task;
use super::parts::MAIN;
use super::stores::MeshCounts;

/// Gaps of up to this many items, and half of what is in use, are left alone.
const FEW_GAPS: u32 = 1 << 15;
/// The triangles that one frame moves, besides its first mesh.
const MOVED_TRIANGLES: u32 = 1 << 18;

impl Scene {
    /// Tasks that move the highest meshes. A frame with no other work moves only those that keep a
    /// buffer from shrinking to `most`.
    pub(super) fn tidy(&mut self, most: MeshCounts, has_job: bool) -> Vec<Task> {
        let (ends, used) = (self.pool.ends(), self.pool.used());
        let is_untidy = |lane: &usize| {
            let [end, used, most] = [ends, used, most].map(|counts| counts[lane + 1]);
            end > most || (has_job && end - used > used / 2 + FEW_GAPS)
        };
        let Some(lane) = (0..2).find(is_untidy) else { return Vec::new() };
        let mut meshes = Vec::new();
        for (part, held) in self.held().filter(|(_, held)| !held.has_work(&self.request)) {
            meshes.extend((0..=MAIN).filter(|&level| held.meshes[level].is_at_rest()).filter_map(
                |level| {
                    let shown = held.meshes[level].shown.as_ref()?;
                    Some((shown.first(), shown.count(), part, level))
                },
            ));
        }
        meshes.sort_by_key(|mesh| std::cmp::Reverse(mesh.0[lane]));
        let picks = Picks { count: 0, least_share: 0.0 };
        let (request, last_id) = (&self.request, &mut self.last_draft);
        let mut drafting = Drafting { request, picks, stopgap_triangles: 0.0, last_id };
        let (mut tasks, mut moved, other) = (Vec::new(), 0, 1 - lane);
        for (first, count, part, level) in meshes {
            if moved > MOVED_TRIANGLES || (first + count)[lane] <= used[lane + 1] {
                break;
            }
            let block = self.pool.take_block(count);
            let highest = (first + count)[other].max(most[other + 1]);
            let is_lower = block[lane].start() < first[lane] && block[other].end() <= highest;
            if let Some(held) = self.parts[part].as_mut().filter(|_| is_lower && count[lane] > 0) {
                drafting.start_move(held, level);
                let task = Task::finishing(held, part, level);
                tasks.extend(task.map(|task| Task { own_block: Some(block), ..task }));
                moved += count.x;
            }
        }
        tasks
    }
}
