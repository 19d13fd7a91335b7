//! Meshes the faces whose triangles cross more finely, and their neighbours with them, until they do not.

use super::batches::Attempt;
use super::{Job, Listener};
use crate::encoding::constants::NOTE_COLLAPSED;
use crate::encoding::{FaceId, PartBudget, neighbours_of, placements_of};
use crate::geometry::bounds;
use crate::passes::schedule::Executor;
use crate::report::{is_failure, is_unfinished, problems};
use crate::solid::{FaceLimits, Tangle, Untangled, untangle};
use crate::{Defect, DefectKind, Error, Finding, Mesh, PartMesh, Placement, assembly};
use rayon::prelude::*;

/// Each round divides a face's aim by this, which doubles the points on its edges.
const REFINEMENT: f64 = 4.0;
const MAX_ROUNDS: i32 = 7;
/// After so many rounds, one that leaves this share of the deepest crossing has stalled.
const SURE_ROUNDS: i32 = 2;
const STALLED_SHARE: f64 = 0.7;
/// An aim above this share of a face's size changes nothing.
const COARSEST_AIM: f64 = 1.0 / 16.0;
/// The longest move of a repair, over the part's size. It doubles each round, so that a thin wall
/// is refined before it is bent.
const FIRST_REACH: f64 = 3e-5;
/// No round follows once a part has this many times its first triangles, and this many more: while
/// its crossings get shallower, once they do not, and once the model's own gaps explain them.
const MAX_GROWTH: [(usize, usize); 3] = [(4, 200_000), (2, 20_000), (1, 2_000)];

type Faults = Vec<(FaceId, u32)>;

/// A part whose triangles cross.
struct Tangled {
    part: usize,
    /// Its finest mesh before any repair, with that mesh's faults and what is left of its crossings.
    mesh: PartMesh,
    faults: Faults,
    tangles: Vec<Tangle>,
    /// The defects of the mesh that is kept.
    defects: Vec<Defect>,
    first_triangles: usize,
    is_stalled: bool,
}

fn size_of(mesh: &PartMesh, triangles: &[[u32; 3]]) -> f64 {
    let [low, high] = bounds(triangles.as_flattened().iter().map(|&vertex| mesh.point(vertex)));
    if triangles.is_empty() { 0.0 } else { low.distance(high) }
}

fn failures(faults: &Faults, part: usize) -> usize {
    faults.iter().filter(|fault| fault.0.part == part && is_failure(fault.1)).count()
}

impl Job<'_> {
    /// A part keeps its first mesh unless a finer one has fewer defects.
    pub(super) async fn make_solid(
        &mut self,
        whole: &mut Mesh,
        mut faults: Faults,
        executor: &mut impl Executor,
        progress: Listener<'_>,
    ) -> Result<(), Error> {
        let (parts, faults) = (&mut whole.parts[..], &mut faults);
        let mut all = self.repair_all(parts, faults);
        for round in 1..=MAX_ROUNDS {
            let faces: Vec<_> = all.iter_mut().flat_map(|one| self.refine(one, round)).collect();
            if faces.is_empty() {
                break;
            }
            let total: usize = parts.iter().map(|mesh| mesh.triangles.len()).sum();
            let own = faces.iter().map(|id| parts[id.part].faces[id.face].triangles.len());
            let spent = (total - own.sum::<usize>()) as u64;
            match self.attempt(faces, spent, executor, progress).await {
                Err(Error::TooManyTriangles { .. }) => break,
                finer => self.repair_finer(&mut all, finer?, round, parts, faults),
            }
        }
        faults.sort_unstable();
        self.state_tolerances(parts);
        [whole.failures, whole.notes] = problems(self.model, &self.budgets, faults);
        whole.defects = all.into_iter().flat_map(|one| one.defects).collect();
        whole.solid = true;
        Ok(())
    }

    /// Returns the parts for which repairs are not enough.
    fn repair_all(&self, parts: &mut [PartMesh], faults: &mut Faults) -> Vec<Tangled> {
        let check = |(part, mesh)| self.untangle(part, mesh, 0);
        let outcomes: Vec<_> = parts.par_iter().enumerate().map(check).collect();
        let mut all = Vec::new();
        for (part, Untangled { mesh, tangles }) in outcomes.into_iter().enumerate() {
            if !tangles.is_empty() {
                all.push(Tangled {
                    part,
                    mesh: parts[part].clone(),
                    faults: faults.iter().copied().filter(|fault| fault.0.part == part).collect(),
                    defects: self.defects(part, &tangles),
                    tangles,
                    first_triangles: parts[part].triangles.len(),
                    is_stalled: false,
                });
            }
            mesh.into_iter().for_each(|mesh| self.keep(part, mesh, parts, faults));
        }
        all
    }

    fn repair_finer(
        &self,
        all: &mut [Tangled],
        finer: Attempt,
        round: i32,
        parts: &mut [PartMesh],
        faults: &mut Faults,
    ) {
        let check =
            |one: &mut Tangled| one.take(&finer).then(|| self.untangle(one.part, &one.mesh, round));
        let outcomes: Vec<_> = all.par_iter_mut().map(check).collect();
        for (one, outcome) in all.iter_mut().zip(outcomes) {
            let Some(Untangled { mesh, tangles }) = outcome else { continue };
            let defects = self.defects(one.part, &tangles);
            let depth = |all: &[Tangle]| all.first().map_or(0.0, |deepest| deepest.depth);
            one.is_stalled =
                round > SURE_ROUNDS && depth(&tangles) > STALLED_SHARE * depth(&one.tangles);
            one.tangles = tangles;
            if defects.len() < one.defects.len()
                && failures(&one.faults, one.part) <= failures(faults, one.part)
            {
                faults.retain(|fault| fault.0.part != one.part);
                faults.extend(&one.faults);
                self.keep(one.part, mesh.unwrap_or_else(|| one.mesh.clone()), parts, faults);
                one.defects = defects;
            } else if one.is_hopeless() {
                one.defects = defects;
            }
        }
    }

    /// Takes a part's mesh, and notes the faces of which repairs have left nothing.
    fn keep(&self, part: usize, mesh: PartMesh, parts: &mut [PartMesh], faults: &mut Faults) {
        for face in 0..self.model.parts[part].faces.len() {
            let id = FaceId { part, face };
            if mesh.triangles_of(face).is_empty() {
                match faults.iter_mut().find(|fault| fault.0 == id) {
                    Some(fault) => fault.1 |= NOTE_COLLAPSED,
                    None => faults.push((id, NOTE_COLLAPSED)),
                }
            }
        }
        parts[part] = mesh;
    }

    fn untangle(&self, part: usize, mesh: &PartMesh, round: i32) -> Untangled {
        let (budget, exact) = (&self.budgets[part], &self.model.parts[part].faces);
        let reach = FIRST_REACH * size_of(mesh, &mesh.triangles) * 2_f64.powi(round);
        let limits = |face: usize| {
            let room = reach.min(budget.leeway_of(face));
            let error =
                exact.get(face).map_or(room, |it| budget.aim_of(face) + PartBudget::offset(it));
            FaceLimits { room, error }
        };
        untangle(mesh, &(0..mesh.faces.len()).map(limits).collect::<Vec<_>>())
    }

    /// Lowers the aims of the faces that cross, and returns those to mesh again. There are none
    /// once the part cannot become a solid.
    fn refine(&mut self, one: &mut Tangled, round: i32) -> Vec<FaceId> {
        let part = one.part;
        // A finer mesh does not bring a face nearer to its edges than the model has it.
        let is_in_gap = |&face: &usize| {
            let exact = self.model.parts[part].faces.get(face);
            exact.is_some_and(|exact| PartBudget::offset(exact) > self.budgets[part].aim_of(face))
        };
        let is_in_gaps = one.tangles.iter().all(|tangle| tangle.faces.iter().any(is_in_gap));
        let (factor, more) = MAX_GROWTH[if is_in_gaps { 2 } else { usize::from(one.is_stalled) }];
        if one.mesh.triangles.len() > factor * one.first_triangles + more || one.is_hopeless() {
            return Vec::new();
        }
        let budget = &mut self.budgets[part];
        let mut faces: Vec<_> = one.tangles.iter().flat_map(|tangle| tangle.faces).collect();
        faces.sort_unstable();
        faces.dedup();
        faces.retain(|&face| {
            let size = size_of(&one.mesh, one.mesh.triangles_of(face));
            budget.lower_aim(face, budget.aim_of(face).min(COARSEST_AIM * size) / REFINEMENT)
        });
        // Mending may have gone past the attempt that it kept, and edges must agree.
        if round == 1 && !faces.is_empty() {
            faces.extend((0..budget.attempts.len()).filter(|&face| budget.attempts[face] > 0));
        }
        let mut ids: Vec<_> = faces.into_iter().map(|face| FaceId { part, face }).collect();
        ids.sort_unstable();
        ids.dedup();
        ids.extend(neighbours_of(self.model, &self.budgets, &ids));
        ids.sort_unstable();
        ids
    }

    fn defects(&self, index: usize, tangles: &[Tangle]) -> Vec<Defect> {
        let part = &self.model.parts[index];
        let placed = (!tangles.is_empty()).then(|| placements_of(self.model).swap_remove(index));
        let place = placed.and_then(|all| all.first().copied()).unwrap_or(Placement::IDENTITY);
        let defect = |tangle: &Tangle| {
            let [face, other_face] =
                tangle.faces.map(|at| part.face_name(at).unwrap_or_default().into());
            let (point, size) = (place.apply(tangle.point.into()), tangle.depth * place.stretch());
            Defect {
                kind: tangle.kind,
                place: Finding { part: part.name.clone(), face, point, size },
                other_face,
            }
        };
        tangles.iter().map(defect).collect()
    }
}

impl Tangled {
    fn is_hopeless(&self) -> bool {
        self.tangles.iter().any(|tangle| tangle.kind == DefectKind::ModelCrosses)
    }

    /// Puts in the finer mesh of some faces. Returns whether any of them is this part's.
    fn take(&mut self, finer: &Attempt) -> bool {
        let faces: Vec<_> = finer.faces.iter().copied().filter(|id| id.part == self.part).collect();
        if faces.is_empty() {
            return false;
        }
        let origin = self.mesh.origin;
        assembly::replace_faces(&mut self.mesh, &faces, &finer.parts[self.part]);
        let faults = finer.flaws.faults.iter().filter(|fault| fault.0.part == self.part);
        let unfinished = faults.clone().filter(|fault| is_unfinished(fault.1));
        let unfinished: Vec<_> = unfinished.map(|fault| FaceId { part: 0, ..fault.0 }).collect();
        assembly::clear_faces(std::slice::from_mut(&mut self.mesh), &unfinished);
        self.mesh.origin = origin;
        self.faults.retain(|fault| faces.binary_search(&fault.0).is_err());
        self.faults.extend(faults);
        true
    }
}
