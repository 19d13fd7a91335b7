//! From a pixel's ids, or from a ray, to a point of the exact model.

use super::outlines::Outline;
use super::parts::HeldPart;
use super::placings::Bounds;
use super::{PartId, Scene};
use crate::encoding::Lattice;
use crate::model::regions::contains;
use crate::model::{Facets, SewnFace};
use glam::{DMat3, DVec2, DVec3};

/// A point of a face, at one of its part's placements.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The part.
    pub part: PartId,
    /// The index among the part's placements.
    pub placement: usize,
    /// The index among the part's faces.
    pub face: usize,
    /// The surface parameters, or zeros on a face that came as triangles.
    pub parameters: [f64; 2],
    /// In the scene's coordinates.
    pub point: [f64; 3],
    /// The unit normal on the face's front, or zeros where it has none.
    pub normal: [f64; 3],
}

#[derive(Clone, Copy)]
struct Ray {
    origin: DVec3,
    direction: DVec3,
}

/// In a part's own coordinates. `along` is in lengths of the ray's direction.
#[derive(Clone, Copy)]
struct Hit {
    along: f64,
    uv: DVec2,
    point: DVec3,
    normal: DVec3,
}

impl Ray {
    /// Where it enters a box, or infinity.
    fn entry(&self, [low, high]: [DVec3; 2]) -> f64 {
        let (mut entry, mut exit) = (0.0, f64::INFINITY);
        for axis in 0..3 {
            let [a, b] =
                [low, high].map(|end| (end[axis] - self.origin[axis]) / self.direction[axis]);
            if !(a.is_nan() || b.is_nan()) {
                (entry, exit) = (a.min(b).max(entry), a.max(b).min(exit));
            }
        }
        if entry <= exit { entry } else { f64::INFINITY }
    }

    fn hit_face(&self, face: &SewnFace) -> Option<Hit> {
        let Lattice { low, high, .. } = Lattice::of(face);
        let range = [[low.x, high.x], [low.y, high.y]];
        let mut places = face.surface.piercings(range, self.origin, self.direction);
        places.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A place on a seam or a pole is on the loop itself, so it is tried a little further in.
        let is_inside = |uv: DVec2| {
            let trims = face.loops.iter().flatten().map(|used| &used.trim);
            contains(trims, uv.lerp(low.lerp(high, 0.499), 1e-8))
        };
        let (along, uv) = places.into_iter().find(|place| is_inside(place.1))?;
        Some(Hit { along, ..hit_at(face, uv) })
    }

    fn hit_facets(&self, facets: &Facets) -> Option<Hit> {
        let hit = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|corner| facets.positions[corner as usize]);
            let sides = DMat3::from_cols(b - a, c - a, -self.direction);
            let [s, t, along] = (sides.inverse() * (self.origin - a)).into();
            let (point, normal) = (a + (b - a) * s + (c - a) * t, (b - a).cross(c - a));
            let is_inside = s >= -1e-12 && t >= -1e-12 && s + t <= 1.0 + 1e-12 && along >= 0.0;
            is_inside.then_some(Hit { along, uv: DVec2::ZERO, point, normal })
        };
        facets.triangles.iter().filter_map(hit).min_by(|a, b| a.along.total_cmp(&b.along))
    }

    /// The first face of a part that it meets before `end`.
    fn hit_part(&self, held: &HeldPart, mut end: f64) -> Option<(usize, Hit)> {
        let (part, mut first) = (held.part(), None);
        let entry = |(face, outline): (usize, &Outline)| {
            (self.entry(outline.extent.ends().map(|corner| corner + held.origin)), face)
        };
        let faces = held.outlines.faces.iter().enumerate().map(entry);
        let faces = faces.chain((part.faces.len()..part.face_count()).map(|face| (0.0, face)));
        let mut faces: Vec<_> = faces.filter(|face| face.0 < end).collect();
        faces.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (entry, face) in faces {
            let hit = match part.faces.get(face) {
                _ if entry >= end => break,
                Some(sewn) => self.hit_face(sewn),
                None => self.hit_facets(&part.facets[face - part.faces.len()]),
            };
            if let Some(hit) = hit.filter(|hit| hit.along < end) {
                (first, end) = (Some((face, hit)), hit.along);
            }
        }
        first
    }
}

fn hit_at(face: &SewnFace, uv: DVec2) -> Hit {
    let middle = DVec2::from(face.surface.range().map(|[start, end]| start.midpoint(end)));
    // At a pole the normal is the limit from inside.
    let [_, du, dv] = face.surface.jet(uv.lerp(middle, 1e-8));
    let normal = du.cross(dv) * if face.reversed { -1.0 } else { 1.0 };
    Hit { along: 0.0, uv, point: face.surface.at(uv), normal }
}

fn placed(held: &HeldPart, [part, placement, face]: [usize; 3], hit: Hit) -> Pick {
    let map = held.placings.placements[placement].0;
    let normal = (map.matrix3.inverse().transpose() * hit.normal).normalize_or_zero().into();
    let (parameters, point) = (hit.uv.into(), map.transform_point3(hit.point).into());
    Pick { part: PartId(part), placement, face, parameters, point, normal }
}

impl Scene {
    /// The first point of the exact model on a ray, in the scene's coordinates. It needs no frame and
    /// no mesh. Hidden placements are passed over, and so are parts that [`Scene::deform`] has.
    pub fn pick(&self, origin: [f64; 3], direction: [f64; 3]) -> Option<Pick> {
        let ray = Ray { origin: origin.into(), direction: direction.into() };
        if !ray.origin.is_finite() || !ray.direction.length().is_normal() {
            return None;
        }
        let (mut first, mut end) = (None, f64::INFINITY);
        for (part, held) in self.held().filter(|(_, held)| !held.is_deformed) {
            let entry = |bounds: &Bounds| ray.entry([bounds.low, bounds.high]);
            held.placings.search(usize::MAX, entry, |index, entry| {
                let back = held.placings.placements[index].0.inverse();
                let direction = back.transform_vector3(ray.direction);
                let own = Ray { origin: back.transform_point3(ray.origin), direction };
                let is_tried = entry < end && !held.placings.marks[index].is_hidden;
                if let Some((face, hit)) = is_tried.then(|| own.hit_part(held, end)).flatten() {
                    (first, end) = (Some(placed(held, [part, index, face], hit)), hit.along);
                }
                entry < end
            });
        }
        first
    }

    /// The point of the exact model that a pixel shows. `ids` are the part's index, the placement's
    /// and the face's, as `pixel_ids` in [`ViewBuffers::PLACEMENT_WGSL`](crate::ViewBuffers) gives
    /// them, and `parameters` are the vertices' u and v there. The ids keep their meaning while the
    /// part lives, so a pixel may be read back frames later.
    ///
    /// There is none if the part has gone, or if the face came as triangles and so has no parameters.
    pub fn locate(&self, ids: [u32; 3], parameters: [f32; 2]) -> Option<Pick> {
        let ids @ [part, placement, face] = ids.map(|id| id as usize);
        let held = self.parts.get(part)?.as_ref()?;
        let sewn =
            held.part().faces.get(face).filter(|_| placement < held.placings.placements.len())?;
        let range = sewn.surface.range();
        let uv =
            [0, 1].map(|axis| f64::from(parameters[axis]).max(range[axis][0]).min(range[axis][1]));
        Some(placed(held, ids, hit_at(sewn, uv.into())))
    }
}
