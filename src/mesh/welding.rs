//! A part's mesh on shared vertices.

use super::PartMesh;
use glam::Vec3;

impl PartMesh {
    /// The same triangles with one vertex for each position. Its normal is the mean of those that
    /// were there, by the angles at them; it has no texture coordinates, and its other attributes
    /// are those of one of its faces.
    pub(crate) fn welded(&self) -> Self {
        let firsts = self.first_at_each_position();
        let mut welded = Self { origin: self.origin, faces: self.faces.clone(), ..Self::default() };
        let (mut numbers, mut sums) = (vec![None; firsts.len()], Vec::new());
        for triangle in &self.triangles {
            let at = |corner: usize| Vec3::from(self.positions[triangle[corner % 3] as usize]);
            let corners = [0, 1, 2].map(|corner| {
                let vertex = triangle[corner];
                let number = *numbers[firsts[vertex as usize] as usize]
                    .get_or_insert_with(|| welded.push_copy(self, vertex));
                let [a, b] =
                    [1, 2].map(|step| (at(corner + step) - at(corner)).normalize_or_zero());
                sums.resize(welded.positions.len(), Vec3::ZERO);
                sums[number as usize] +=
                    Vec3::from(self.normals[vertex as usize]) * a.dot(b).clamp(-1.0, 1.0).acos();
                number
            });
            welded.triangles.push(corners);
        }
        welded.edges = self.edges.clone();
        for edge in &mut welded.edges {
            let renumbered = edge.vertices.iter().map(|&at| numbers[firsts[at as usize] as usize]);
            edge.vertices = renumbered.flatten().collect();
        }
        for (normal, sum) in welded.normals.iter_mut().zip(sums) {
            *normal = sum.normalize_or((*normal).into()).into();
        }
        welded
    }
}
