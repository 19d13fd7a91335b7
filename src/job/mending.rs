//! Meshes faulty faces again with stricter bounds, and their neighbours with them.

use super::batches::Attempt;
use super::{Job, Listener};
use crate::encoding::constants::FOLD_UNITS;
use crate::encoding::{FaceId, neighbours_of};
use crate::passes::schedule::{Executor, Output};
use crate::report::{is_curable, is_failure};
use crate::{Error, PartMesh, assembly};
use glam::Vec3;

/// The share of a part's area that may face backwards in slivers, as where the chords of two
/// touching trims cross, before the faces that have the most are meshed more finely.
const FOLDED_SHARE: f64 = 8e-5;
/// So many units of folded area may well be lost as the passes round each triangle's.
const FEW_UNITS: f64 = 16.0;
/// An attempt with no more triangles than this is cheap, and may be followed by many more.
const FEW_TRIANGLES: usize = 1 << 18;

/// The faces that have any, in order, with their fault bits or their area that faces backwards.
/// That is in squares of the tolerance.
#[derive(Default)]
pub(super) struct Flaws {
    pub faults: Vec<(FaceId, u32)>,
    folds: Vec<(FaceId, f64)>,
}

impl Flaws {
    pub fn append(&mut self, faces: &[FaceId], output: &Output<'_>) {
        let is_flaw = |flaw: &(FaceId, u32)| flaw.1 != 0;
        self.faults
            .extend(faces.iter().copied().zip(output.face_faults.iter().copied()).filter(is_flaw));
        let folds = faces.iter().copied().zip(output.face_folds.iter().copied()).filter(is_flaw);
        self.folds.extend(folds.map(|(id, units)| (id, f64::from(units) / f64::from(FOLD_UNITS))));
    }

    /// Adds those of `earlier` that are not on one of `faces`.
    fn complete(&mut self, earlier: &Self, faces: &[FaceId]) {
        add_others(&mut self.faults, &earlier.faults, faces);
        add_others(&mut self.folds, &earlier.folds, faces);
    }

    fn curable_faces(&self) -> impl Iterator<Item = FaceId> {
        self.faults.iter().filter(|fault| is_curable(fault.1)).map(|fault| fault.0)
    }

    /// Where the model itself folds, a finer mesh is only larger, so a small gain does not count.
    fn improve_on(&self, earlier: &Self) -> bool {
        let rank = |flaws: &Self, weight: f64| {
            let failed = || flaws.faults.iter().filter(|fault| is_failure(fault.1));
            let lost = failed().filter(|fault| !is_curable(fault.1)).count();
            (lost, failed().count(), flaws.curable_faces().count(), weight * area_of(&flaws.folds))
        };
        rank(self, 1.0) < rank(earlier, 0.9)
    }
}

fn add_others<T: Copy>(found: &mut Vec<(FaceId, T)>, earlier: &[(FaceId, T)], faces: &[FaceId]) {
    found.extend(earlier.iter().filter(|flaw| faces.binary_search(&flaw.0).is_err()));
    found.sort_unstable_by_key(|flaw| flaw.0);
}

fn area_of(folds: &[(FaceId, f64)]) -> f64 {
    folds.iter().map(|fold| fold.1).sum()
}

fn folded_area(mesh: &PartMesh, face: usize) -> f64 {
    let area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|corner| mesh.point(corner));
        let normals = triangle.iter().map(|&corner| Vec3::from(mesh.normals[corner as usize]));
        let facing = (b - a).cross(c - a) / 2.0;
        if facing.dot(normals.sum::<Vec3>().as_dvec3()) < 0.0 { facing.length() } else { 0.0 }
    };
    mesh.triangles_of(face).iter().map(area).sum()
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
        if self.is_too_coarse_to_count_folds(&whole) {
            let all = whole.faces.clone();
            self.measure_folds(&mut whole, &all);
        }
        let mut suspects = self.suspects_in(&whole, &whole);
        let (mut faces, mut best) = (Vec::new(), None::<Attempt>);
        let mut was_cheap = true;
        loop {
            suspects.retain(|id| {
                let budget = &mut self.budgets[id.part];
                budget.tighten(id.face) || was_cheap && budget.tighten_further(id.face)
            });
            if suspects.is_empty() {
                break;
            }
            faces.extend(neighbours_of(self.model, &self.budgets, &suspects));
            faces.extend(suspects);
            faces.sort_unstable();
            faces.dedup();
            let spent = triangles_beside(&whole, &faces);
            let mut stricter = self.attempt(faces.clone(), spent, executor, progress).await?;
            let triangles: usize = stricter.parts.iter().map(|mesh| mesh.triangles.len()).sum();
            was_cheap = triangles <= FEW_TRIANGLES;
            self.measure_folds(&mut whole, &faces);
            self.measure_folds(&mut stricter, &faces);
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

    /// Whether a few units of folds are already more than the whole mesh may have.
    fn is_too_coarse_to_count_folds(&self, whole: &Attempt) -> bool {
        let least = FEW_UNITS / f64::from(FOLD_UNITS) / FOLDED_SHARE;
        let mut sum = 0.0;
        !whole.parts.iter().zip(&self.budgets).any(|(mesh, budget)| {
            mesh.corners().any(|[a, b, c]| {
                sum += (b - a).cross(c - a).length() / (2.0 * budget.tolerance.powi(2));
                sum >= least
            })
        })
    }

    /// The passes count a fold in whole units, so one that has only been cut finer seems to be gone.
    fn measure_folds(&self, attempt: &mut Attempt, faces: &[FaceId]) {
        let measure = |&id: &FaceId| {
            let first = attempt.faces.partition_point(|other| other.part < id.part);
            let place = attempt.faces.binary_search(&id).ok()? - first;
            let area = folded_area(&attempt.parts[id.part], place);
            (area > 0.0).then(|| (id, area / self.budgets[id.part].tolerance.powi(2)))
        };
        let mut folds = faces.iter().filter_map(measure).collect();
        add_others(&mut folds, &attempt.flaws.folds, faces);
        attempt.flaws.folds = folds;
    }

    /// The faces that stricter bounds may mend.
    fn suspects_in(&self, whole: &Attempt, latest: &Attempt) -> Vec<FaceId> {
        let flaws = &latest.flaws;
        let mut suspects: Vec<FaceId> = flaws.curable_faces().collect();
        for group in flaws.folds.chunk_by(|a, b| a.0.part == b.0.part) {
            let (part, folded) = (group[0].0.part, area_of(group));
            let area = folded * self.budgets[part].tolerance.powi(2);
            if !covers(whole, latest, part, area / FOLDED_SHARE) {
                let counts = |fold: &&(FaceId, f64)| 4.0 * fold.1 * group.len() as f64 >= folded;
                suspects.extend(group.iter().filter(counts).map(|fold| fold.0));
            }
        }
        suspects.sort_unstable();
        suspects.dedup();
        suspects
    }
}
