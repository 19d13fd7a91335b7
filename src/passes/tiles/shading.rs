//! What shows beyond the shape: how normals and fields vary, from differences over a 3 × 3 sample.
//! These are estimates. They only ever refine the mesh, so the bound on distance does not rest on
//! them.

use crate::encoding::constants::*;
use crate::encoding::records::{Attribute, Face, Tag, Vertex};
use crate::passes::Pass;
use crate::passes::shared::cells::finish_tile;
use crate::passes::shared::evaluate::{field_at, surface_vertex};
use crate::passes::shared::lookup::{knots_at, spans_at, tile_place};
use glam::{IVec2, Vec2, Vec2Swizzles, Vec3, Vec3Swizzles, Vec4};

/// First and second derivatives over a box of size 1.
#[derive(Clone, Copy, Default)]
struct Differences {
    first: [Vec3; 2],
    second: [Vec3; 3],
}

impl Differences {
    /// `place` is -1, 0 or 1 along each axis.
    fn add(&mut self, place: Vec2, value: Vec3) {
        let (mean, bend) = (0.5 - 0.25 * place.abs(), 12.0 * place.abs() - 8.0);
        self.first[0] += value * (place.x * mean.y);
        self.first[1] += value * (place.y * mean.x);
        self.second[0] += value * (bend.x * mean.y);
        self.second[1] += value * (place.x * place.y);
        self.second[2] += value * (bend.y * mean.x);
    }
}

struct Sums {
    position: Differences,
    normal: Differences,
    field: Differences,
    mean_normal: Vec3,
    /// The inverse of the first fundamental form.
    dual: Vec3,
}

fn sample_box(pass: &Pass<'_>, face: &Face, centre: IVec2, half: IVec2) -> Sums {
    let [mut position, mut normal, mut field] = [Differences::default(); 3];
    let mut mean_normal = Vec3::ZERO;
    for k in 0..9 {
        let place = IVec2::new(k % 3, k / 3) - 1;
        let vertex = surface_vertex(pass, face, centre + place * half, centre);
        position.add(place.as_vec2(), vertex.position);
        normal.add(place.as_vec2(), vertex.normal);
        field.add(place.as_vec2(), field_at(pass, face, centre + place * half, centre));
        mean_normal += vertex.normal;
    }
    let [du, dv] = position.first;
    let dual =
        Vec3::new(dv.dot(dv), -du.dot(dv), du.dot(du)) / (du.cross(dv).length_squared() + 1e-36);
    Sums { position, normal, field, mean_normal: mean_normal.normalize_or_zero(), dual }
}

/// The second derivatives of a value, less what only follows uneven parameters and less any part
/// along `ignored`, over the error that it may have. That error is what a shift by the tolerance
/// would cause where the value changes fastest, kept from `least` to `most`.
fn error_rates(
    sample: &Sums,
    value: &Differences,
    ignored: Vec3,
    tolerance: f32,
    [least, most]: [f32; 2],
) -> Vec3 {
    let ([du, dv], dual) = (sample.position.first, sample.dual);
    let errors = [0, 1, 2].map(|k| {
        let along = Vec2::new(sample.position.second[k].dot(du), sample.position.second[k].dot(dv));
        let error = value.second[k]
            - value.first[0] * dual.xy().dot(along)
            - value.first[1] * dual.yz().dot(along);
        (error - ignored * error.dot(ignored)).length()
    });
    let [a, b] = value.first;
    let steepest = dual.dot(Vec3::new(a.dot(a), 2.0 * a.dot(b), b.dot(b))).max(0.0).sqrt();
    Vec3::from(errors) / (8.0 * (steepest * tolerance).max(least).min(most))
}

/// Adds the errors of the normal and of the field to a tile's, in quadrature.
pub(crate) fn bound_shading(pass: &Pass<'_>, index: u32) {
    let (place, mut tile) = (tile_place(pass, ALL_TILES, index), pass.tiles.get(index));
    let (face, zoom) = (pass.model.faces.get(place.face), tile.whole.w);
    let corner = knots_at(pass, &face, place.spans);
    let width = (knots_at(pass, &face, place.spans + 1) - corner) / place.tiles.as_ivec2();
    let half = (width / 2 - width / 64).max(IVec2::ONE);
    let sample = sample_box(pass, &face, corner + width * place.at.as_ivec2() + width / 2, half);
    let tolerance = face.tolerance / zoom;
    let limits = [NORMAL_FLOOR, face.normal_cap];
    let normal =
        error_rates(&sample, &sample.normal, sample.mean_normal, NORMAL_SLIP * tolerance, limits);
    let field =
        error_rates(&sample, &sample.field, Vec3::ZERO, tolerance, [face.field_floor, 3e37]);
    let scale = SPAN as f32 / (2 * half).as_vec2();
    // Rounding noise in a sliver of a patch must not ask for more cells than a real bend could.
    let rates = (normal * normal + field * field).sqrt().min(Vec3::splat(1024.0))
        * scale.xxy()
        * scale.xyy()
        / zoom;
    let hypot =
        |bound: Vec4, more: Vec4| bound.max((bound * bound + more * more).sqrt().min(bound + more));
    tile.uu = hypot(tile.uu, Vec4::new(rates.x, rates.x, 0.0, 0.0));
    tile.uv = hypot(tile.uv, Vec4::new(rates.y, 0.0, 0.0, 0.0));
    tile.vv = hypot(tile.vv, Vec4::new(rates.z, rates.z, 0.0, 0.0));
    tile.whole = hypot(tile.whole, rates.extend(0.0));
    finish_tile(pass, &mut tile, face.flags);
    pass.tiles.set(index, tile);
}

/// A vertex's place on its face's lattice, and a point on its side of any crease.
fn lattice_place(face: &Face, vertex: &Vertex, tag: &Tag) -> (IVec2, IVec2) {
    let share = (Vec2::new(vertex.u, vertex.v) - face.parameter_origin) / face.parameter_size;
    let at = (share.max(Vec2::ZERO).min(Vec2::ONE) * SPAN as f32).as_ivec2();
    (at, at + if tag.master & BELOW_CREASE == 0 { 2 * SLACK } else { -3 * SLACK })
}

fn attribute_at(pass: &Pass<'_>, face: &Face, at: IVec2, inside: IVec2) -> Attribute {
    let spans = spans_at(pass, face, inside);
    let (low, high) = (knots_at(pass, face, spans), knots_at(pass, face, spans + 1));
    let half = ((high - low) / 128).max(IVec2::ONE);
    let sample = sample_box(pass, face, at.max(low + half).min(high - half), half);
    let ([du, dv], [nu, nv], dual) = (sample.position.first, sample.normal.first, sample.dual);
    let form = Vec3::new(nu.dot(du), 0.5 * (nu.dot(dv) + nv.dot(du)), nv.dot(dv));
    let mean = 0.5 * dual.dot(form * Vec3::new(1.0, 2.0, 1.0));
    let gaussian = (form.x * form.z - form.y * form.y) / (du.cross(dv).length_squared() + 1e-36);
    let spread = (mean * mean - gaussian).max(0.0).sqrt();
    let (curvatures, field) =
        (Vec2::new(mean + spread, mean - spread), field_at(pass, face, at, inside));
    Attribute { curvatures, field, ..Attribute::default() }
}

pub(crate) fn write_attributes(pass: &Pass<'_>, index: u32) {
    let tag = pass.tags.get(index);
    // The slots of ghost faces are never written.
    let face = pass.model.faces.get(tag.face.min(pass.step.face_count - 1));
    let (at, inside) = lattice_place(&face, &pass.vertices.get(index), &tag);
    pass.attributes.set(index, attribute_at(pass, &face, at, inside));
}

/// All copies of a vertex take their position from one face, so the mesh stays closed.
pub(crate) fn reevaluate_vertices(pass: &Pass<'_>, index: u32) {
    let tag = pass.tags.get(index);
    let face = pass.model.faces.get(tag.face);
    let master = tag.face.wrapping_add(tag.master & !BELOW_CREASE).wrapping_sub(face.id);
    if tag.face.max(master) >= pass.step.face_count || face.flags & FACE_DEFORMED == 0 {
        return;
    }
    let mut vertex = pass.vertices.get(index);
    let (at, inside) = lattice_place(&face, &vertex, &tag);
    vertex.normal = surface_vertex(pass, &face, at, inside).normal;
    vertex.position =
        surface_vertex(pass, &pass.model.faces.get(master), tag.master_at, tag.master_at).position;
    pass.vertices.set(index, vertex);
}
