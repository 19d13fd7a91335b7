//! Measures a mesh against the f64 model. Nothing here is shared with the passes that it checks.

mod box_tree;
mod closure;
mod distances;
mod report;
mod shapes;
#[cfg(test)]
mod tests;
mod trimmed_face;
mod winding;

pub use report::{Fault, Finding, Verification};

use super::{Mesh, MeshError, PartMesh};
use crate::model::SewnFace;
use crate::{Model, Part, Placement};
use distances::{MeshedPart, Peak};
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use std::collections::HashSet;

/// How far the length of a unit normal may be from 1.
const NORMAL_SLACK: f32 = 1e-3;

impl Mesh {
    /// Measures the mesh against `model`, which it was made from.
    ///
    /// Distances are true ones, to the trimmed faces and to the triangles, from samples in every
    /// triangle, along every trim and on a grid over every face. Each part is measured once, and
    /// faces that are named in [`Mesh::failures`] and have no triangles are left out.
    pub fn verify(&self, model: &Model) -> Result<Verification, MeshError> {
        self.check_fits(model)?;
        let usable = self.tolerance > 0.0;
        if !usable && self.parts.iter().any(|part| !part.faces.is_empty()) {
            return Err(MeshError::Mismatch { cause: "its tolerance is not above 0".into() });
        }
        let mut largest: Vec<Option<Placement>> = vec![None; model.parts.len()];
        for (part, place) in model.placed_parts() {
            if largest[part].is_none_or(|other| place.stretch() > other.stretch()) {
                largest[part] = Some(place);
            }
        }
        let failed: HashSet<&str> = self.failures.iter().map(|problem| &*problem.face).collect();
        let parts = (&model.parts, &self.parts, largest).into_par_iter();
        let reports = parts.filter_map(|(part, mesh, place)| {
            let (place, stretch) = (place?, place?.stretch());
            let limit = Some(mesh.tolerance).filter(|&own| own > 0.0).unwrap_or(self.tolerance);
            let (limit, failed) = (limit.min(self.tolerance), &failed);
            let finest =
                mesh.face_tolerances.iter().copied().filter(|&own| own > 0.0).fold(limit, f64::min);
            let tolerance = finest / stretch;
            Some(Subject { part, mesh, place, stretch, limit, tolerance, failed }.verify())
        });
        let whole = Verification { tolerance: self.tolerance, ..Verification::default() };
        Ok(reports.collect::<Vec<_>>().into_iter().fold(whole, Verification::merged))
    }
}

/// One part and its mesh, where the model shows it largest.
struct Subject<'a> {
    part: &'a Part,
    mesh: &'a PartMesh,
    place: Placement,
    stretch: f64,
    /// That of faces with no tolerance of their own, in the model's units.
    limit: f64,
    /// That of the finest face, in the part's units.
    tolerance: f64,
    failed: &'a HashSet<&'a str>,
}

impl Subject<'_> {
    fn verify(&self) -> Verification {
        let (faces, closure) = rayon::join(|| self.faces(), || self.closure());
        faces.into_iter().fold(closure, Verification::merged)
    }

    fn name(&self, face: usize) -> &str {
        self.part.face_name(face).unwrap_or_default()
    }

    fn limit_of(&self, face: usize) -> f64 {
        self.mesh.face_tolerances.get(face).map_or(self.limit, |own| own.min(self.limit))
    }

    fn is_left_out(&self, face: usize) -> bool {
        self.mesh.triangles_of(face).is_empty() && self.failed.contains(self.name(face))
    }

    fn finding(&self, face: usize, point: DVec3, size: f64) -> Finding {
        let (part, face) = (self.part.name.clone(), self.name(face).into());
        Finding { part, face, point: self.place.apply(point.into()), size }
    }

    fn faces(&self) -> Vec<Verification> {
        let meshed = MeshedPart::new(self.mesh, self.tolerance);
        let faces = (0..self.mesh.faces.len()).into_par_iter().filter(|&i| !self.is_left_out(i));
        let reports = faces.map(|index| {
            let (peaks, gap) = match self.part.faces.get(index) {
                Some(face) => (meshed.measure_face(index, face), self.wide_gap(index, face)),
                None => {
                    let facets = &self.part.facets[index - self.part.faces.len()];
                    (meshed.measure_facets(index, facets), None)
                }
            };
            let allowed = gap.as_ref().map_or(0.0, |gap| gap.size);
            let finding = |Peak { distance, point }| {
                Some(self.finding(index, point, (distance * self.stretch - allowed).max(0.0)))
            };
            let found = [peaks.mesh_to_model, peaks.model_to_mesh].map(finding);
            let with_share = |found: Finding| (found.size / self.limit_of(index), found);
            let [mesh_to_model, model_to_mesh] = found.clone();
            Verification {
                mesh_to_model,
                model_to_mesh,
                tightest: found.map(|found| found.map(with_share)),
                wide_gaps: gap.into_iter().collect(),
                ..self.orientation(index)
            }
        });
        reports.collect()
    }

    /// An edge runs midway between its faces, so where they stand more than the tolerance apart,
    /// each is more than half of it off the edge.
    fn wide_gap(&self, index: usize, face: &SewnFace) -> Option<Finding> {
        let widest = face.loops.iter().flatten().max_by(|a, b| a.gap.total_cmp(&b.gap))?;
        let point = self.part.vertices[self.part.edges[widest.edge].ends[0]];
        let wide = widest.gap > self.limit_of(index) / self.stretch / 2.0;
        wide.then(|| self.finding(index, point, widest.gap * self.stretch))
    }

    /// The face's area, how much of it is folded, and its normals.
    fn orientation(&self, face: usize) -> Verification {
        let mut report = Verification::default();
        let (mut fold, mut bad_normal) = (Peak::default(), None);
        for triangle in self.mesh.triangles_of(face) {
            let [a, b, c] = triangle.map(|corner| self.mesh.point(corner));
            let normals = triangle.map(|corner| Vec3::from(self.mesh.normals[corner as usize]));
            let facing = (b - a).cross(c - a) * (self.stretch * self.stretch / 2.0);
            let (area, centre) = (facing.length(), (a + b + c) / 3.0);
            report.area += area;
            if facing.dot(normals.iter().sum::<Vec3>().as_dvec3()) < 0.0 {
                report.folded_area += area;
                if area > fold.distance {
                    fold = Peak { distance: area, point: centre };
                }
            }
            let is_unit = |length: &f32| (length - 1.0).abs() <= NORMAL_SLACK;
            if let Some(length) = normals.map(Vec3::length).into_iter().find(|l| !is_unit(l)) {
                bad_normal = Some((centre, f64::from(length)));
            }
        }
        if report.folded_area > 0.0 {
            report.largest_fold = Some(self.finding(face, fold.point, report.folded_area));
        }
        report.bad_normal = bad_normal.map(|(point, length)| self.finding(face, point, length));
        report
    }

    fn closure(&self) -> Verification {
        let faces = self.part.faces.iter().enumerate();
        let meshed: Vec<_> = faces.filter(|(i, _)| !self.is_left_out(*i)).map(|f| f.1).collect();
        let (border, cracks) =
            closure::open_edges(self.part, &meshed, self.mesh, self.limit / self.stretch);
        let mut owners = Vec::new();
        if !cracks.is_empty() {
            for (face, range) in self.mesh.faces.iter().enumerate() {
                owners.extend(range.triangles.clone().map(|_| face));
            }
        }
        let finding = |closure::OpenEdge { triangle, ends: [from, to] }| {
            self.finding(owners[triangle], from.midpoint(to), from.distance(to) * self.stretch)
        };
        let open_edges = cracks.into_iter().map(finding).collect();
        Verification { open_edges, border_edges: border.len(), ..Verification::default() }
    }
}
