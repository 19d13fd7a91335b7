//! Puts a mesh on the device, laid out as a scene's is.

use crate::drawing::Gpu;
use crate::drawing::subject::{Draw, Indices, Recolourings, Subject};
use glam::{DMat4, DVec3};
use trimtess::{Mesh, Model};

/// The struct `Placement` of [`trimtess::ViewBuffers::PLACEMENT_WGSL`].
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Placed {
    rows: [[f32; 4]; 3],
    /// The part, the index, the first face and the flags.
    ids: [u32; 4],
    stretch: f32,
    is_mirrored: u32,
    padding: [u32; 2],
}

pub struct Upload<'a> {
    model: &'a Model,
    mesh: &'a Mesh,
    anchor: DVec3,
    colours: Recolourings,
    /// Vertices, tags, attributes, indices, placements and instances.
    buffers: [wgpu::Buffer; 6],
}

/// Part after part.
fn placements(model: &Model, mesh: &Mesh, anchor: DVec3, colours: &Recolourings) -> Vec<Placed> {
    let mut by_part = vec![Vec::new(); mesh.parts.len()];
    model.placed_parts().into_iter().for_each(|(part, place)| by_part[part].push(place));
    let (mut placed, mut first_face) = (Vec::new(), 0);
    for (part, (own, mesh)) in by_part.iter().zip(&mesh.parts).enumerate() {
        for (index, placement) in own.iter().enumerate() {
            let [from, to] = [mesh.origin.into(), -anchor].map(DMat4::from_translation);
            let map = to * DMat4::from_cols_array_2d(&placement.matrix()) * from;
            placed.push(Placed {
                rows: [0, 1, 2].map(|row| map.row(row).as_vec4().into()),
                ids: [part as u32, index as u32, first_face, colours.shifts[part][index]],
                stretch: map.x_axis.length() as f32,
                is_mirrored: (map.determinant() < 0.0).into(),
                padding: [0; 2],
            });
        }
        first_face += mesh.faces.len() as u32;
    }
    placed
}

impl<'a> Upload<'a> {
    pub fn of(gpu: &Gpu, model: &'a Model, mesh: &'a Mesh, anchor: DVec3) -> Result<Self, String> {
        let (mut vertices, mut tags, mut attributes) = (Vec::new(), Vec::new(), Vec::new());
        let (mut indices, mut faces) = (Vec::new(), 0);
        for part in &mesh.parts {
            let first = vertices.len();
            let given = part.positions.iter().zip(&part.normals).zip(&part.parameters);
            vertices
                .extend(given.map(|((&[x, y, z], &[i, j, k]), &[u, v])| [x, y, z, u, i, j, k, v]));
            attributes
                .extend(part.curvatures.iter().map(|&pair| [pair, [0.0; 2], [0.0; 2], [0.0; 2]]));
            tags.resize(vertices.len(), [0; 4]);
            for range in &part.faces {
                for &corner in part.triangles[range.triangles.clone()].as_flattened() {
                    tags[first + corner as usize][0] = faces;
                }
                faces += 1;
            }
            indices.extend(part.triangles.as_flattened().iter().map(|&i| first as u32 + i));
        }
        let colours = Recolourings::of(model);
        let placements = placements(model, mesh, anchor, &colours);
        let buffers = [
            gpu.upload(&vertices)?,
            gpu.upload::<[u32; 4]>(&tags)?,
            gpu.upload(&attributes)?,
            gpu.upload(&indices)?,
            gpu.upload(&placements)?,
            gpu.upload(&Vec::from_iter(0..placements.len() as u32))?,
        ];
        Ok(Self { model, mesh, anchor, colours, buffers })
    }

    pub fn subject(&self) -> Subject<'_> {
        let [vertices, tags, attributes, indices, placements, instances] =
            self.buffers.each_ref().map(|buffer| buffer.slice(..));
        let (mut draws, mut end, mut placed) = (Vec::new(), 0, 0);
        for (mesh, shifts) in self.mesh.parts.iter().zip(&self.colours.shifts) {
            let (start, count) = (end, shifts.len() as u32);
            end += 3 * mesh.triangles.len() as u32;
            if count > 0 {
                let indices = Indices::Known(start..end, count);
                draws.push(Draw { instances: instances.slice(4 * placed..), indices });
            }
            placed += u64::from(count);
        }
        let origins = self.mesh.parts.iter().map(|mesh| mesh.origin.into());
        Subject {
            buffers: [vertices, tags, attributes, indices, indices, placements],
            lines: None,
            anchor: self.anchor,
            draws,
            parts: self.model.parts().iter().zip(origins).collect(),
            colours: &self.colours,
        }
    }
}
