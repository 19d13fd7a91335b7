//! What there is to draw, and the tables that the shader reads about it.

use glam::{DVec3, Vec4};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use trimtess::{Model, Part, Scene, Surface, ViewId};

const UNCOLOURED: [f32; 4] = [0.62, 0.69, 0.78, 1.0];
const NO_SURFACE: u32 = u32::MAX;

/// A mesh on the device, laid out as a scene's is.
pub struct Subject<'a> {
    /// Vertices, tags, attributes, indices, leaves and placements.
    pub buffers: [wgpu::BufferSlice<'a>; 6],
    pub lines: Option<wgpu::BufferSlice<'a>>,
    /// What the placements are measured from.
    pub anchor: DVec3,
    pub draws: Vec<Draw<'a>>,
    /// Each with its origin, in the order of their faces' ids.
    pub parts: Vec<(&'a Part, DVec3)>,
    pub colours: &'a Recolourings,
}

/// Some placements of a part.
pub struct Draw<'a> {
    pub instances: wgpu::BufferSlice<'a>,
    pub indices: Indices<'a>,
}

pub enum Indices<'a> {
    /// With the count of the instances.
    #[allow(dead_code, reason = "the viewer draws only scenes")]
    Known(Range<u32>, u32),
    /// The arguments for the triangles, and for the lines.
    Indirect([wgpu::BufferSlice<'a>; 2]),
}

/// The colours that single placements give their part's faces.
pub struct Recolourings {
    /// By part and placement. Added to a face's id, it gives the row of the face table that has its
    /// colour there. It travels as the placement's flags.
    pub shifts: Vec<Vec<u32>>,
    /// The rows that follow those of the faces.
    rows: Vec<Option<[f32; 4]>>,
}

impl Recolourings {
    pub fn of(model: &Model) -> Self {
        let counts: Vec<_> = model.parts().iter().map(Part::face_count).collect();
        let (mut shifts, mut rows, mut known) =
            (vec![Vec::new(); counts.len()], Vec::new(), HashMap::new());
        for (index, instance) in model.instances().iter().filter_map(|it| Some((it.part?, it))) {
            let add = || {
                let shift = counts[index..].iter().sum::<usize>() + rows.len();
                let part = &model.parts()[index];
                rows.extend((0..counts[index]).map(|face| instance.face_colour(part, face)));
                shift as u32
            };
            let key = instance.colours.as_ref().map(|colours| (index, Arc::as_ptr(colours)));
            shifts[index].push(key.map_or(0, |key| *known.entry(key).or_insert_with(add)));
        }
        Self { shifts, rows }
    }
}

impl<'a> Subject<'a> {
    /// A view of a scene, once it has been encoded.
    pub fn of_scene(scene: &'a Scene, view: ViewId, colours: &'a Recolourings) -> Option<Self> {
        let (buffers, view) = (scene.buffers()?, scene.view_buffers(view)?);
        let draws = view.draws().map(|draw| Draw {
            instances: draw.instances,
            indices: Indices::Indirect([draw.triangles, draw.lines]),
        });
        let parts = scene.parts().map(|(id, part)| Some((part, scene.origin(id).ok()?.into())));
        // Modes that do without attributes and leaves never read what stands in for them.
        let [attributes, leaves] =
            [buffers.attributes, buffers.leaves].map(|slice| slice.unwrap_or(buffers.vertices));
        let placements = view.placements;
        Some(Self {
            buffers: [
                buffers.vertices,
                buffers.tags,
                attributes,
                buffers.indices,
                leaves,
                placements,
            ],
            lines: Some(buffers.lines),
            anchor: scene.anchor().into(),
            draws: draws.collect(),
            parts: parts.collect::<Option<_>>()?,
            colours,
        })
    }

    /// Four words a face: its colour, and where its surface starts if that is asked for. The
    /// colours of single placements follow in the same form, and then the surfaces.
    pub fn face_table(&self, with_surfaces: bool) -> Vec<u32> {
        let bits = |colour: Option<[f32; 4]>| colour.unwrap_or(UNCOLOURED).map(f32::to_bits);
        let of_part = |&(part, origin): &(&'a Part, DVec3)| {
            (0..part.face_count()).map(move |face| (part, origin, face))
        };
        let faces = || self.parts.iter().flat_map(of_part);
        let mut words = vec![0; 4 * faces().count()];
        words.extend(self.colours.rows.iter().copied().flat_map(bits));
        for (id, (part, origin, face)) in faces().enumerate() {
            let [red, green, blue, _] = bits(part.face_colour(face));
            let surface = part.surface(face).ok().filter(|_| with_surfaces);
            let start = surface.map_or(NO_SURFACE, |_| words.len() as u32);
            words[4 * id..][..4].copy_from_slice(&[red, green, blue, start]);
            words.extend(surface.into_iter().flat_map(|surface| surface_words(surface, origin)));
        }
        words
    }
}

/// The degrees and the size of the net, the knots in u and in v, and the weighted points.
fn surface_words(surface: &Surface, origin: DVec3) -> impl Iterator<Item = u32> {
    let sizes = [surface.degrees(), surface.net_size()].into_iter().flatten();
    let knots = surface.knots().into_iter().flatten().map(|&knot| knot as f32);
    let lift = move |(point, weight): ([f64; 3], f64)| {
        Vec4::to_array(&((DVec3::from(point) - origin).extend(1.0) * weight).as_vec4())
    };
    let points = surface.control_points().zip(surface.weights()).flat_map(lift);
    sizes.map(|size| size as u32).chain(knots.chain(points).map(f32::to_bits))
}
