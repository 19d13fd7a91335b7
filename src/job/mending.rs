//! Meshes faulty faces again with stricter bounds, and their neighbours with them.

use super::batches::Attempt;
use super::{Job, Listener};
use crate::encoding::constants::FOLD_UNITS;
use crate::encoding::{FaceId, neighbours_of};
use crate::passes::schedule::{Executor, Output};
use crate::report::{is_curable, is_failure};
use crate::{Error, assembly};

/// The share of a part's area that may face backwards in slivers, as where the chords of two
/// touching trims cross, before the faces that have the most are meshed more finely.
const FOLDED_SHARE: f64 = 8e-5;

/// The faces that have any, in order, with their fault bits or their area that faces backwards.
#[derive(Default)]
pub(super) struct Flaws {
    pub faults: Vec<(FaceId, u32)>,
    folds: Vec<(FaceId, u32)>,
}

impl Flaws {
    pub fn append(&mut self, faces: &[FaceId], output: &Output<'_>) {
        let is_flaw = |flaw: &(FaceId, u32)| flaw.1 != 0;
        self.faults
            .extend(faces.iter().copied().zip(output.face_faults.iter().copied()).filter(is_flaw));
        self.folds
            .extend(faces.iter().copied().zip(output.face_folds.iter().copied()).filter(is_flaw));
    }

    /// Adds those of `earlier` that are not on one of `faces`.
    fn complete(&mut self, earlier: &Self, faces: &[FaceId]) {
        for (found, earlier) in
            [(&mut self.faults, &earlier.faults), (&mut self.folds, &earlier.folds)]
        {
            found.extend(earlier.iter().filter(|flaw| faces.binary_search(&flaw.0).is_err()));
            found.sort_unstable();
        }
    }

    fn curable_faces(&self) -> impl Iterator<Item = FaceId> {
        self.faults.iter().filter(|fault| is_curable(fault.1)).map(|fault| fault.0)
    }

    /// Where the model itself folds, a finer mesh is only larger, so a small gain does not count.
    fn improve_on(&self, earlier: &Self) -> bool {
        let rank = |flaws: &Self, weight: u64| {
            let failed = || flaws.faults.iter().filter(|fault| is_failure(fault.1));
            let lost = failed().filter(|fault| !is_curable(fault.1)).count();
            (lost, failed().count(), flaws.curable_faces().count(), weight * units_of(&flaws.folds))
        };
        rank(self, 10) < rank(earlier, 9)
    }
}

fn units_of(folds: &[(FaceId, u32)]) -> u64 {
    folds.iter().map(|fold| u64::from(fold.1)).sum()
}

/// Whether a part has at least an area, with the faces of `patch` in place of those of `whole`. It
/// seldom has to look at more than a few triangles.
fn covers(whole: &Attempt, patch: &Attempt, part: usize, area: f64) -> bool {
    let mesh = &whole.parts[part];
    let is_kept = |&face: &usize| patch.faces.binary_search(&FaceId { part, face }).is_err();
    let kept = (0..mesh.faces.len()).filter(is_kept).flat_map(|face| mesh.triangles_of(face));
    let kept = kept.map(|triangle| triangle.map(|corner| mesh.point(corner)));
    let mut sum = 0.0;
    patch.parts[part].corners().chain(kept).any(|[a, b, c]| {
        sum += (b - a).cross(c - a).length() / 2.0;
        sum >= area
    })
}

fn triangles_beside(whole: &Attempt, faces: &[FaceId]) -> u64 {
    let all: usize = whole.parts.iter().map(|mesh| mesh.triangles.len()).sum();
    let own = faces.iter().map(|id| whole.parts[id.part].faces[id.face].triangles.len());
    (all - own.sum::<usize>()) as u64
}

impl Job<'_> {
    /// Chords that cross may well cross again before they part, so an attempt that is no better
    /// does not end the search. The best one is kept.
    pub(super) async fn mend(
        &mut self,
        mut whole: Attempt,
        executor: &mut impl Executor,
        progress: Listener<'_>,
    ) -> Result<Attempt, Error> {
        let mut suspects = self.suspects_in(&whole, &whole);
        let (mut faces, mut best) = (Vec::new(), None::<Attempt>);
        loop {
            suspects.retain(|id| self.budgets[id.part].tighten(id.face));
            if suspects.is_empty() {
                break;
            }
            faces.extend(neighbours_of(self.model, &self.budgets, &suspects));
            faces.extend(suspects);
            faces.sort_unstable();
            faces.dedup();
            let spent = triangles_beside(&whole, &faces);
            let mut stricter = self.attempt(faces.clone(), spent, executor, progress).await?;
            stricter.flaws.complete(&whole.flaws, &faces);
            suspects = self.suspects_in(&whole, &stricter);
            if stricter.flaws.improve_on(&best.as_ref().unwrap_or(&whole).flaws) {
                best = Some(stricter);
            }
        }
        if let Some(Attempt { faces, parts, flaws }) = best {
            for group in faces.chunk_by(|a, b| a.part == b.part) {
                let part = group[0].part;
                assembly::replace_faces(&mut whole.parts[part], group, &parts[part]);
            }
            whole.flaws = flaws;
        }
        Ok(whole)
    }

    /// The faces that stricter bounds may mend.
    fn suspects_in(&self, whole: &Attempt, latest: &Attempt) -> Vec<FaceId> {
        let flaws = &latest.flaws;
        let mut suspects: Vec<FaceId> = flaws.curable_faces().collect();
        for group in flaws.folds.chunk_by(|a, b| a.0.part == b.0.part) {
            let (part, units) = (group[0].0.part, units_of(group));
            let area = units as f64 / f64::from(FOLD_UNITS) * self.budgets[part].tolerance.powi(2);
            if !covers(whole, latest, part, area / FOLDED_SHARE) {
                let counts =
                    |fold: &&(FaceId, u32)| 4 * u64::from(fold.1) * group.len() as u64 >= units;
                suspects.extend(group.iter().filter(counts).map(|fold| fold.0));
            }
        }
        suspects.sort_unstable();
        suspects.dedup();
        suspects
    }
}

#[test]
fn a_mended_mesh_has_the_triangles_of_one_that_was_strict_from_the_start() {
    use crate::encoding::{all_faces, constants::FAULT_FOLDED};
    use crate::{Model, Options, PartMesh, Surface, cpu::Cpu};
    let wave = |i: usize, j: usize| [i as f64, j as f64, ((i * i + 2 * j * j) % 5) as f64 / 4.0];
    let patch = |column: usize| {
        let points: Vec<_> = (0..9).map(|k| wave(2 * column + k % 3, k / 3)).collect();
        Surface::bezier([2, 2], &points, None).unwrap()
    };
    let (model, options) = (Model::from_faces((0..5).map(patch)), Options::default());
    let (cpu, suspect) = (&mut Cpu::default(), FaceId { part: 0, face: 1 });
    let corners = |mesh: &PartMesh| mesh.corners().collect::<Vec<_>>();
    pollster::block_on(async {
        let mut job = Job::new(&model, &options).unwrap();
        job.budgets[0].tighten(suspect.face);
        let mut first = job.attempt(all_faces(&model), 0, cpu, &mut |_| {}).await.unwrap();
        let before = corners(&first.parts[0]);
        first.flaws.faults.push((suspect, FAULT_FOLDED));
        let mended = job.mend(first, cpu, &mut |_| {}).await.unwrap();
        let strict = job.attempt(all_faces(&model), 0, cpu, &mut |_| {}).await.unwrap();
        assert_eq!(mended.flaws.faults, []);
        assert!(mended.parts[0].triangles.len() > before.len());
        assert_eq!(mended.parts[0].faces, strict.parts[0].faces);
        assert_eq!(corners(&mended.parts[0]), corners(&strict.parts[0]));
    });
}
