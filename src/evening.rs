//! Chooses the longest edges of an even mesh from the meshes before it.

use crate::encoding::PartBudget;
use crate::mesh::Shape;
use crate::{PartMesh, Quality};

/// The most meshes that are made after the first.
pub(crate) const MAX_ROUNDS: usize = 8;
/// The most by which the first round may multiply a part's triangles, and all rounds together.
const MAX_GROWTH: [f64; 2] = [8.0, 16.0];
/// The limit holds for a cell's long diagonal, so its sides come out this much shorter.
const DIAGONAL_OVER_SIDE: f64 = 2.0;
/// A triangle with a smaller angle, in degrees, is thin.
const THIN_ANGLE: f64 = 20.0;
/// The share of a part's area that may be in thin triangles.
const THIN_SHARE: f64 = 0.04;
/// A face with thin triangles gets a share of the edges that they have. It is the lower, the
/// farther the part is from its aim.
const SHRINKAGE: [f64; 2] = [0.6, 0.8];

/// Gives a part's flatter faces the edges that the tolerance has given its curved ones. Returns
/// whether it has any.
pub(crate) fn even_out(budget: &mut PartBudget, mesh: &PartMesh) -> bool {
    let quality = Quality::of(std::slice::from_ref(mesh));
    // A square cell has two triangles, and its diagonal is the longest edge.
    let affordable = (4.0 * quality.area / (MAX_GROWTH[0] * mesh.triangles.len() as f64)).sqrt();
    let longest = (DIAGONAL_OVER_SIDE * quality.edge_lengths[5]).max(affordable);
    let mut shapes = mesh.corners().map(Shape::of);
    let mut has_refined = false;
    for (index, face) in mesh.faces.iter().enumerate() {
        let count = face.triangles.len();
        let coarse = shapes.by_ref().take(count).filter(|shape| shape.sides[1] > longest).count();
        if 2 * coarse > count {
            has_refined |= budget.limit_edges(index, longest);
        }
    }
    has_refined
}

/// A face's area, and its thin triangles' area and mean longest edge.
#[derive(Default)]
struct Thinness {
    area: f64,
    thin_area: f64,
    thin_edge: f64,
}

impl Thinness {
    fn of(shapes: impl Iterator<Item = Shape>) -> Self {
        let mut sums = Self::default();
        for Shape { area, smallest_angle, sides } in shapes {
            let thin_area = if smallest_angle < THIN_ANGLE { area } else { 0.0 };
            sums.area += area;
            sums.thin_area += thin_area;
            sums.thin_edge += thin_area * sides[2];
        }
        Self { thin_edge: sums.thin_edge / sums.thin_area, ..sums }
    }
}

/// Shortens the edges of the faces with most of a part's thin triangles, if it has too many of
/// those and may still grow from the triangles that it had at first. Returns whether it did.
pub(crate) fn refine_thin_faces(budget: &mut PartBudget, mesh: &PartMesh, at_first: usize) -> bool {
    let mut shapes = mesh.corners().map(Shape::of);
    let faces =
        mesh.faces.iter().map(|face| Thinness::of(shapes.by_ref().take(face.triangles.len())));
    let mut faces: Vec<_> = faces.enumerate().collect();
    let allowed = THIN_SHARE * faces.iter().map(|(_, face)| face.area).sum::<f64>();
    let mut thin_area: f64 = faces.iter().map(|(_, face)| face.thin_area).sum();
    let mut room = MAX_GROWTH[1] * at_first as f64 - mesh.triangles.len() as f64;
    if thin_area <= allowed {
        return false;
    }
    faces.sort_by(|a, b| b.1.thin_area.total_cmp(&a.1.thin_area));
    let shrinkage = (allowed / thin_area).sqrt().clamp(SHRINKAGE[0], SHRINKAGE[1]);
    let mut has_refined = false;
    for (index, face) in faces.iter().filter(|(_, face)| face.thin_area > 0.0) {
        let longest =
            shrinkage * budget.max_edge_of(*index).min(DIAGONAL_OVER_SIDE * face.thin_edge);
        let triangles = 2.0 * face.area * (DIAGONAL_OVER_SIDE / longest).powi(2);
        // A refined face is taken to lose half of its thin area.
        if thin_area > allowed * SHRINKAGE[1] && triangles < room {
            has_refined |= budget.limit_edges(*index, longest);
            (thin_area, room) = (thin_area - face.thin_area / 2.0, room - triangles);
        }
    }
    has_refined
}
