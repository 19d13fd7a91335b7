//! The largest distances between one part's mesh and its faces, in both directions.

use super::box_tree::Search;
use super::shapes::Triangles;
use super::trimmed_face::TrimmedFace;
use crate::PartMesh;
use crate::model::{Facets, SewnFace};
use glam::{DVec2, DVec3, Vec2};
use rayon::prelude::*;

/// Triangles are measured in runs of this many, and the worst of each run is then sampled densely.
const RUN: usize = 128;
/// The steps along each side of a densely sampled triangle.
const DENSE_STEPS: u32 = 6;
/// Distances below this share of the tolerance are not worth narrowing down.
const NEGLIGIBLE: f64 = 1e-3;

/// The largest distance found so far, and the point that it is measured from.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Peak {
    pub distance: f64,
    pub point: DVec3,
}

impl Peak {
    fn higher(self, other: Self) -> Self {
        if other.distance > self.distance { other } else { self }
    }

    /// Measures from `point` only as exactly as it takes to tell whether this is a new peak.
    fn raise(&mut self, point: DVec3, tolerance: f64, offer: impl FnOnce(&mut Search)) -> bool {
        let mut search = Search::new(point, self.distance.max(NEGLIGIBLE * tolerance));
        offer(&mut search);
        let raised = search.best > self.distance;
        *self = self.higher(Self { distance: search.best, point });
        raised
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Peaks {
    pub mesh_to_model: Peak,
    pub model_to_mesh: Peak,
}

impl Peaks {
    fn higher(self, other: Self) -> Self {
        Self {
            mesh_to_model: self.mesh_to_model.higher(other.mesh_to_model),
            model_to_mesh: self.model_to_mesh.higher(other.model_to_mesh),
        }
    }
}

pub(super) struct MeshedPart<'a> {
    mesh: &'a PartMesh,
    tolerance: f64,
    by_face: Vec<Triangles>,
}

impl<'a> MeshedPart<'a> {
    pub fn new(mesh: &'a PartMesh, tolerance: f64) -> Self {
        let index = |face: usize| {
            let corners = |triangle: &[u32; 3]| triangle.map(|corner| mesh.point(corner));
            Triangles::new(mesh.triangles_of(face).iter().map(corners))
        };
        Self {
            mesh,
            tolerance,
            by_face: (0..mesh.faces.len()).into_par_iter().map(index).collect(),
        }
    }

    /// A sliver of a face may be covered by its neighbours' triangles instead of its own.
    fn offer_triangles(&self, face: usize, search: &mut Search) {
        self.by_face[face].offer_to(search);
        if search.best > self.tolerance && !search.is_settled() {
            self.by_face.iter().for_each(|triangles| triangles.offer_to(search));
        }
    }

    pub fn measure_face(&self, index: usize, face: &SewnFace) -> Peaks {
        let face = TrimmedFace::new(face, self.tolerance);
        let runs = self.mesh.triangles_of(index).par_chunks(RUN);
        let peaks = runs.map(|run| self.measure_run(index, &face, run));
        let mut peaks = peaks.reduce(Peaks::default, Peaks::higher);
        let samples = face.samples.par_chunks(16 * RUN).map(|samples| {
            let mut peak = peaks.model_to_mesh;
            for sample in samples {
                peak.raise(sample.point, self.tolerance, |to| self.offer_triangles(index, to));
            }
            peak
        });
        peaks.model_to_mesh =
            samples.reduce(Peak::default, Peak::higher).higher(peaks.model_to_mesh);
        peaks
    }

    fn measure_run(&self, index: usize, face: &TrimmedFace, run: &[[u32; 3]]) -> Peaks {
        // Each corner, middle of a side and centre once, as weights on a triangle that has it.
        let mut places: Vec<([u32; 3], usize, DVec3)> = Vec::with_capacity(7 * run.len());
        for (owner, &triangle) in run.iter().enumerate() {
            places.push((triangle, owner, DVec3::splat(1.0 / 3.0)));
            for (i, j) in [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0)] {
                let key = [triangle[i].min(triangle[j]), triangle[i].max(triangle[j]), u32::MAX];
                places.push((key, owner, (DVec3::AXES[i] + DVec3::AXES[j]) / 2.0));
            }
        }
        places.sort_unstable_by_key(|&(key, owner, _)| (key, owner));
        places.dedup_by_key(|place| place.0);

        let (mut peaks, mut worst) = (Peaks::default(), 0);
        for (_, owner, weights) in places {
            if self.measure_place(index, face, run[owner], weights, &mut peaks) {
                worst = owner;
            }
        }
        for i in 0..=DENSE_STEPS {
            for j in 0..=DENSE_STEPS - i {
                let steps = DVec3::from([i, j, DENSE_STEPS - i - j].map(f64::from));
                let weights = steps / f64::from(DENSE_STEPS);
                self.measure_place(index, face, run[worst], weights, &mut peaks);
            }
        }
        peaks
    }

    /// Measures from a point of a triangle, and from the face's point with the same parameters.
    /// Tells whether the first is a new peak.
    fn measure_place(
        &self,
        index: usize,
        face: &TrimmedFace,
        triangle: [u32; 3],
        weights: DVec3,
        peaks: &mut Peaks,
    ) -> bool {
        let uv_of = |corner: u32| Vec2::from(self.mesh.parameters[corner as usize]).as_dvec2();
        let point: DVec3 = (0..3).map(|i| self.mesh.point(triangle[i]) * weights[i]).sum();
        let uv: DVec2 = (0..3).map(|i| uv_of(triangle[i]) * weights[i]).sum();
        let twin = face.sample_inside(uv).map(|sample| sample.point);
        let apart = twin.map_or(f64::INFINITY, |twin| twin.distance(point));
        if let Some(twin) = twin {
            peaks.model_to_mesh.raise(twin, self.tolerance, |search| {
                search.offer(apart);
                self.offer_triangles(index, search);
            });
        }
        peaks.mesh_to_model.raise(point, self.tolerance, |search| {
            let suspect = |search: &Search| search.best > self.tolerance && !search.is_settled();
            search.offer(apart);
            if !search.is_settled() {
                face.offer_near(uv, search);
            }
            if suspect(search) {
                triangle.into_iter().for_each(|corner| face.offer_near(uv_of(corner), search));
            }
            if suspect(search) {
                face.offer_anywhere(search);
            }
        })
    }

    /// Compares a face that came as triangles with what was made of it.
    pub fn measure_facets(&self, index: usize, facets: &Facets) -> Peaks {
        let corners =
            |triangle: &[u32; 3]| triangle.map(|corner| facets.positions[corner as usize]);
        let (given, made) =
            (Triangles::new(facets.triangles.iter().map(corners)), &self.by_face[index]);
        let farthest = |from: &Triangles, offer: &dyn Fn(&mut Search)| {
            let mut peak = Peak::default();
            for &[a, b, c] in from.corners() {
                for point in [a, b, c, (a + b + c) / 3.0] {
                    peak.raise(point, self.tolerance, offer);
                }
            }
            peak
        };
        Peaks {
            mesh_to_model: farthest(made, &|search| given.offer_to(search)),
            model_to_mesh: farthest(&given, &|search| self.offer_triangles(index, search)),
        }
    }
}
