//! A scene's meshes, read back and measured against their models.

use crate::kit::Fallible;
use crate::kit::gpu::Gpu;
use glam::{DMat2, DMat4, DVec2, DVec3, Vec3Swizzles, Vec4Swizzles};
use rayon::prelude::*;
use std::collections::HashMap;
use trimtess::{Part, PartId, Scene, Surface};

/// Where a triangle is measured: the weights of its corners.
const SAMPLES: [[f64; 3]; 4] = [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5], [1.0 / 3.0; 3]];

pub struct Copied {
    vertices: Vec<[f32; 8]>,
    tags: Vec<[u32; 4]>,
    indices: Vec<u32>,
    draws: Vec<u32>,
}

fn read<T: bytemuck::Pod>(gpu: &Gpu, slice: wgpu::BufferSlice<'_>) -> Fallible<Vec<T>> {
    let (size, usage) = (slice.size(), wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
    let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
    let staging = gpu.device.create_buffer(&descriptor);
    gpu.run(|encoder| {
        encoder.copy_buffer_to_buffer(slice.buffer(), slice.offset(), &staging, 0, size);
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., drop);
    })?;
    Ok(bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..)?))
}

/// A point of the surface near `point`, by a few steps from `uv`. It is never nearer than the nearest.
fn foot(surface: &Surface, mut uv: DVec2, point: DVec3) -> DVec3 {
    let [low, high] = [0, 1].map(|end| DVec2::from(surface.range().map(|range| range[end])));
    let at = |uv: DVec2| DVec3::from(surface.point(uv.x, uv.y));
    let mut best = at(uv.clamp(low, high));
    let mut reach = 1.0;
    for _ in 0..12 {
        let step = (low.midpoint(high) - uv).signum() * (high - low) * 1e-6;
        let [du, dv] = [DVec2::X, DVec2::Y].map(|axis| at(uv + axis * step) - best);
        let gram = DMat2::from_cols_array(&[du.dot(du), du.dot(dv), du.dot(dv), dv.dot(dv)]);
        let shift = gram.inverse() * DVec2::new(du.dot(point - best), dv.dot(point - best));
        let next = (uv + shift * step * reach).clamp(low, high);
        match next.is_finite() && at(next).distance(point) < best.distance(point) {
            true => (uv, best) = (next, at(next)),
            false => reach /= 4.0,
        }
    }
    best
}

impl Copied {
    pub fn of(gpu: &Gpu, scene: &Scene) -> Fallible<Self> {
        let buffers = scene.buffers().ok_or("the scene has no buffers")?;
        Ok(Self {
            vertices: read(gpu, buffers.vertices)?,
            tags: read(gpu, buffers.tags)?,
            indices: read(gpu, buffers.indices)?,
            draws: read(gpu, buffers.draws)?,
        })
    }

    fn triangles(&self, part: PartId) -> &[[u32; 3]] {
        let draw = &self.draws[5 * part.index()..];
        self.indices[draw[2] as usize..][..draw[0] as usize].as_chunks().0
    }

    /// The closed parts whose meshes are not.
    pub fn open_parts(&self, scene: &Scene) -> usize {
        let is_open = |(id, part): &(PartId, &Part)| {
            let mut balances = HashMap::<_, i32>::new();
            for corners in self.triangles(*id) {
                let position = |corner: u32| {
                    [0, 1, 2].map(|k| (self.vertices[corner as usize][k] + 0.0).to_bits())
                };
                let [a, b, c] = corners.map(position);
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    *balances.entry([from.min(to), from.max(to)]).or_default() +=
                        from.cmp(&to) as i32;
                }
            }
            let is_exact = (0..part.face_count()).all(|face| part.surface(face).is_ok());
            is_exact && part.open_edge_count() == 0 && balances.values().any(|&sum| sum != 0)
        };
        let named = |(_, part): &(PartId, &Part)| println!("open: part '{}'", part.name());
        scene.parts().filter(is_open).inspect(named).count()
    }

    /// The largest distance in pixels between a point of a triangle on screen and its surface, less
    /// what the gaps of the input put its corners off.
    pub fn screen_error(&self, scene: &Scene, matrix: DMat4, size: [u32; 2], near: f64) -> f64 {
        let half_size = DVec2::from(size.map(f64::from)) / 2.0;
        let mut worst = 0.0_f64;
        for (id, part) in scene.parts() {
            let origin = scene.origin(id).map_or(DVec3::ZERO, DVec3::from);
            let placements = scene.placements(id).unwrap_or_default().iter();
            let maps: Vec<_> =
                placements.map(|it| matrix * DMat4::from_cols_array_2d(&it.matrix())).collect();
            let faces = self
                .triangles(id)
                .iter()
                .map(|corners| scene.face_of(self.tags[corners[0] as usize][0]));
            let faces: Vec<_> = faces.collect();
            let error = |(corners, face): (&[u32; 3], Option<(PartId, usize)>)| {
                let surface = part.surface(face?.1).ok()?;
                let corners = corners.map(|corner| self.vertices[corner as usize].map(f64::from));
                let mix = |weights: [f64; 3]| {
                    let sum =
                        |lane: usize| (0..3).map(|k| weights[k] * corners[k][lane]).sum::<f64>();
                    (origin + DVec3::new(sum(0), sum(1), sum(2)), DVec2::new(sum(3), sum(7)))
                };
                let off = |(point, uv): (DVec3, DVec2)| foot(surface, uv, point) - point;
                let seen = |map: &DMat4, point: DVec3| {
                    let clip = *map * point.extend(1.0);
                    (clip.w > near && clip.xy().abs().max_element() <= clip.w)
                        .then(|| clip.xy() / clip.w)
                };
                let samples = SAMPLES.map(mix);
                if !maps
                    .iter()
                    .any(|map| samples.iter().any(|sample| seen(map, sample.0).is_some()))
                {
                    return None;
                }
                let gap = DVec3::AXES
                    .map(|corner| off(mix(corner.into())).length())
                    .into_iter()
                    .fold(0.0, f64::max);
                let errors = samples.into_iter().flat_map(|sample| {
                    let off = off(sample);
                    let exact = sample.0 + off.clamp_length_max((off.length() - gap).max(0.0));
                    maps.iter().filter_map(move |map| {
                        Some(
                            ((map.project_point3(exact).xy() - seen(map, sample.0)?) * half_size)
                                .length(),
                        )
                    })
                });
                errors.reduce(f64::max)
            };
            let errors = self.triangles(id).par_iter().zip(faces).filter_map(error);
            worst = worst.max(errors.reduce(|| 0.0, f64::max));
        }
        worst
    }
}
