//! Copies, blends and merges the vertices of a part's mesh.

use super::PartMesh;
use glam::Vec3;
use rayon::prelude::*;

fn push_blend<const N: usize>(column: &mut Vec<[f32; N]>, ends: [u32; 2], share: f32) {
    if let [Some(&from), Some(&to)] = ends.map(|end| column.get(end as usize)) {
        column.push(std::array::from_fn(|k| from[k] + share * (to[k] - from[k])));
    }
}

impl PartMesh {
    /// For each vertex, the first one that has its position.
    pub(crate) fn first_at_each_position(&self) -> Vec<u32> {
        // Adding zero makes the two zeros one.
        let bits = |value: f32| u128::from((value + 0.0).to_bits());
        let key = |(&[x, y, z], vertex): (&[f32; 3], u128)| {
            bits(x) << 96 | bits(y) << 64 | bits(z) << 32 | vertex
        };
        let mut keys: Vec<u128> = self.positions.iter().zip(0_u128..).map(key).collect();
        keys.par_sort_unstable();
        let mut firsts = vec![0; keys.len()];
        for equal in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
            equal.iter().for_each(|&key| firsts[key as u32 as usize] = equal[0] as u32);
        }
        firsts
    }

    pub(crate) fn distinct_positions(&self) -> usize {
        let firsts = self.first_at_each_position();
        let mut is_used = vec![false; firsts.len()];
        let used = self.triangles.as_flattened().iter().filter_map(|&at| firsts.get(at as usize));
        used.filter(|&&first| !std::mem::replace(&mut is_used[first as usize], true)).count()
    }

    /// Appends a vertex of another mesh, and returns its index.
    pub(crate) fn push_copy(&mut self, source: &Self, vertex: u32) -> u32 {
        let vertex = vertex as usize;
        self.positions.push(source.positions[vertex]);
        self.normals.push(source.normals[vertex]);
        self.parameters.push(source.parameters[vertex]);
        self.curvatures.extend(source.curvatures.get(vertex));
        self.fields.extend(source.fields.get(vertex));
        self.positions.len() as u32 - 1
    }

    /// Appends a vertex a share of the way between two others, and returns its index.
    pub(crate) fn push_blend(&mut self, ends: [u32; 2], share: f32) -> u32 {
        let [from, to] = ends.map(|end| Vec3::from(self.normals[end as usize]));
        self.normals.push(from.lerp(to, share).normalize_or(from).into());
        push_blend(&mut self.positions, ends, share);
        push_blend(&mut self.parameters, ends, share);
        push_blend(&mut self.curvatures, ends, share);
        push_blend(&mut self.fields, ends, share);
        self.positions.len() as u32 - 1
    }
}
