//! What verification found.

use std::fmt;

/// The share of the area that may face away from its normals; slivers do so by rounding alone.
const ALLOWED_FOLDS: f64 = 1e-4;

/// A place on the mesh or the model, and what was measured there.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The part's name, which may be empty.
    pub part: String,
    /// The face's name.
    pub face: String,
    /// In the model's coordinates, on one of the part's instances.
    pub point: [f64; 3],
    /// A length or an area, in the model's units.
    pub size: f64,
}

/// The result of [`Mesh::verify`](crate::Mesh::verify).
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Verification {
    /// The tolerance that the mesh was held to: the coarsest, if parts or faces differ.
    pub tolerance: f64,
    /// The point of the mesh that is farthest from its face, less that face's wide gap.
    pub mesh_to_model: Option<Finding>,
    /// The point of a face that is farthest from the mesh, less that face's wide gap.
    pub model_to_mesh: Option<Finding>,
    /// The middle and length of each edge that is open where the model is not.
    pub open_edges: Vec<Finding>,
    /// How many edges are open where the model is open too. A closed mesh has none of either kind.
    pub border_edges: usize,
    /// Faces that stand more than the tolerance apart from their neighbours, each with its
    /// distance from its own edge. That distance is not counted as error.
    pub wide_gaps: Vec<Finding>,
    /// The area of all triangles, with each part counted once.
    pub area: f64,
    /// The area of the triangles that face away from their vertices' normals.
    pub folded_area: f64,
    /// The face with the most folded area.
    pub largest_fold: Option<Finding>,
    /// A normal that is not of unit length, with its length.
    pub bad_normal: Option<Finding>,
    /// In either direction, the distance that is the largest share of its face's own tolerance.
    pub(super) tightest: [Option<(f64, Finding)>; 2],
}

/// A way in which a mesh breaks its promise, with the worst place.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// A point of the mesh is farther than the tolerance from the model.
    OffModel(Finding),
    /// A point of the model is farther than the tolerance from the mesh.
    Uncovered(Finding),
    /// The mesh is open where the model is not.
    Open(Finding),
    /// More than 0.01% of the area faces away from its own normals.
    Folded(Finding),
    /// A normal is not of unit length.
    Normal(Finding),
}

fn larger(a: Option<Finding>, b: Option<Finding>) -> Option<Finding> {
    a.into_iter().chain(b).reduce(|a, b| if b.size > a.size { b } else { a })
}

fn tighter(a: Option<(f64, Finding)>, b: Option<(f64, Finding)>) -> Option<(f64, Finding)> {
    a.into_iter().chain(b).reduce(|a, b| if b.0 > a.0 { b } else { a })
}

impl Verification {
    /// The distance that is the largest share of its face's own tolerance, with that share. It is
    /// the [worst](Self::worst) one unless parts or faces have different tolerances.
    pub fn tightest(&self) -> Option<(f64, Finding)> {
        tighter(self.tightest[0].clone(), self.tightest[1].clone())
    }

    /// The larger of the two farthest distances.
    pub fn worst(&self) -> Option<Finding> {
        larger(self.mesh_to_model.clone(), self.model_to_mesh.clone())
    }

    /// The largest distance in either direction.
    pub fn max_error(&self) -> f64 {
        self.worst().map_or(0.0, |worst| worst.size)
    }

    /// One entry for each kind of fault that the mesh has; none if it is sound.
    pub fn faults(&self) -> Vec<Fault> {
        let too_far = |finding: &Finding| finding.size > self.tolerance;
        let folded = self.folded_area > ALLOWED_FOLDS * self.area;
        let longest = self.open_edges.iter().max_by(|a, b| a.size.total_cmp(&b.size));
        let [off, uncovered] =
            self.tightest.clone().map(|one| Some(one.filter(|it| it.0 > 1.0)?.1));
        let faults = [
            self.mesh_to_model.clone().filter(too_far).or(off).map(Fault::OffModel),
            self.model_to_mesh.clone().filter(too_far).or(uncovered).map(Fault::Uncovered),
            longest.cloned().map(Fault::Open),
            self.largest_fold.clone().filter(|_| folded).map(Fault::Folded),
            self.bad_normal.clone().map(Fault::Normal),
        ];
        faults.into_iter().flatten().collect()
    }

    pub(super) fn merged(mut self, other: Self) -> Self {
        self.open_edges.extend(other.open_edges);
        self.wide_gaps.extend(other.wide_gaps);
        let ([off, uncovered], [other_off, other_uncovered]) = (self.tightest, other.tightest);
        Self {
            tightest: [tighter(off, other_off), tighter(uncovered, other_uncovered)],
            mesh_to_model: larger(self.mesh_to_model, other.mesh_to_model),
            model_to_mesh: larger(self.model_to_mesh, other.model_to_mesh),
            border_edges: self.border_edges + other.border_edges,
            area: self.area + other.area,
            folded_area: self.folded_area + other.folded_area,
            largest_fold: larger(self.largest_fold, other.largest_fold),
            bad_normal: self.bad_normal.or(other.bad_normal),
            ..self
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y, z] = self.point.map(|value| value as f32);
        write!(formatter, "at ({x}, {y}, {z}) on {}", self.face)?;
        if self.part.is_empty() { Ok(()) } else { write!(formatter, " of part '{}'", self.part) }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (before, place, after) = match self {
            Self::OffModel(place) => ("the mesh is", place, " from the model"),
            Self::Uncovered(place) => ("the model is", place, " from the mesh"),
            Self::Open(place) => ("the mesh has an open edge of length", place, ""),
            Self::Folded(place) => ("an area of", place, " faces away from its normals"),
            Self::Normal(place) => ("a normal has length", place, ""),
        };
        write!(formatter, "{before} {:.3e}{after} {place}", place.size)
    }
}
