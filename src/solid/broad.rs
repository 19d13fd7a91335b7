//! Changes to many triangles at once, where there are too many crossings to take one at a time.

use super::repair::Repair;
use glam::{DVec3, Vec3};

/// The moves of whole faces that are tried, along their normals, over the room for them.
const OFFSETS: [f64; 2] = [-0.5, 0.5];
/// Fewer crossings than this are not faces that lie on each other.
const LEAST_CONTACT: usize = 16;
/// The share of the room that merging points may take, and the first length that is merged, over that.
const MERGING_SHARE: f64 = 0.75;
const FIRST_LENGTH: f64 = 1.0 / 64.0;
/// A point with more triangles stays, since the work of merging it goes as their square.
const LARGEST_FAN: usize = 64;

impl Repair<'_> {
    /// Two triangles that share all their points cannot part, so one gets a point in its middle that
    /// can be lifted. Returns the pairs that cross then, if there were such twins.
    pub fn split_twins(&mut self, pairs: &[[u32; 2]]) -> Option<Vec<[u32; 2]>> {
        let count = self.skin.triangles.len();
        for &[a, b] in pairs {
            let (old, other) = (*self.skin.triangle(a), self.skin.triangle(b).points);
            if a == b || !old.points.iter().all(|point| other.contains(point)) {
                continue;
            }
            let middle = old.points.iter().map(|&point| self.position(point)).sum::<DVec3>() / 3.0;
            let on_side = self.vertices.push_blend([old.vertices[0], old.vertices[1]], 0.5);
            let vertex = self.vertices.push_blend([on_side, old.vertices[2]], 1.0 / 3.0);
            let [first, second, third] = [0, 1, 2].map(|corner| {
                let mut new = old;
                (new.points[corner], new.vertices[corner]) =
                    (self.skin.points.len() as u32, vertex);
                new
            });
            self.skin.points.push(middle.as_vec3());
            self.skin.triangles[a as usize] = first;
            self.skin.triangles.extend([second, third]);
        }
        (self.skin.triangles.len() > count).then(|| {
            (self.around, *self.tree) = (self.skin.triangles_at_points(), self.skin.tree());
            self.skin.crossings(self.tree)
        })
    }

    /// Moves the faces that cross inwards, as bodies that lie on each other need, or outwards, as a
    /// wall with no thickness does. Returns the pairs that cross then, if they are far fewer.
    pub fn offset_faces(&mut self, pairs: &[[u32; 2]]) -> Option<Vec<[u32; 2]>> {
        let pairs: Vec<_> = pairs.iter().copied().filter(|[a, b]| a != b).collect();
        if pairs.len() < LEAST_CONTACT {
            return None;
        }
        let mut is_crossed = vec![false; self.limits.len()];
        pairs.as_flattened().iter().for_each(|&at| is_crossed[self.skin.face_of(at)] = true);
        let is_moved = |&point: &u32| {
            self.around[point as usize].iter().any(|&at| is_crossed[self.skin.face_of(at)])
        };
        let way = |point| self.bearings(point)[0].normalize_or_zero() * self.room_around(&[point]);
        let points = (0..self.skin.points.len() as u32).filter(is_moved);
        let ways: Vec<(u32, DVec3)> = points.map(|point| (point, way(point))).collect();
        let before = self.skin.points.clone();
        for offset in OFFSETS {
            for &(point, way) in &ways {
                let from = before[point as usize].as_dvec3();
                self.skin.points[point as usize] = (from + way * offset).as_vec3();
            }
            let tree = self.skin.tree();
            let left = self.skin.crossings(&tree);
            if 2 * left.iter().filter(|[a, b]| a != b).count() < pairs.len() {
                let moves =
                    before.iter().zip(&self.skin.points).map(|(a, b)| Vec3::distance(*a, *b));
                self.charge(&moves.map(f64::from).collect::<Vec<_>>());
                *self.tree = tree;
                return Some(left);
            }
        }
        self.skin.points = before;
        None
    }

    /// Collapses the short sides of the triangles that cross, whatever comes of it, since a crumpled
    /// speck gets worse before it gets better. Returns the pairs that cross then, if there was any.
    pub fn merge_specks(&mut self, pairs: &[[u32; 2]]) -> Option<Vec<[u32; 2]>> {
        let mut points: Vec<_> =
            pairs.as_flattened().iter().flat_map(|&at| self.skin.triangle(at).points).collect();
        points.sort_unstable();
        points.dedup();
        // How far the points are that each point has taken in.
        let (mut radii, mut has_merged) = (vec![0.0_f64; self.skin.points.len()], false);
        for length in
            std::iter::successors(Some(FIRST_LENGTH), |&last| (last < 1.0).then_some(2.0 * last))
        {
            for &gone in &points {
                if self.around[gone as usize].len() > LARGEST_FAN {
                    continue;
                }
                let reach = |kept: u32| {
                    radii[gone as usize] + self.position(gone).distance(self.position(kept))
                };
                let neighbours = self.fan(gone).map(|(_, triangle)| triangle.points[1]);
                let Some(kept) = neighbours.min_by(|&a, &b| reach(a).total_cmp(&reach(b))) else {
                    continue;
                };
                if reach(kept) <= length * MERGING_SHARE * self.room_around(&[gone, kept])
                    && let Some(mut edit) = self.collapse(gone, kept)
                {
                    (radii[kept as usize], has_merged) =
                        (reach(kept).max(radii[kept as usize]), true);
                    edit.shift = 0.0;
                    self.keep(edit);
                }
            }
        }
        self.charge(&radii);
        has_merged.then(|| self.skin.crossings(self.tree))
    }

    /// Counts how far each point has moved against the room of its triangles.
    fn charge(&mut self, moves: &[f64]) {
        for triangle in &mut self.skin.triangles {
            triangle.shift +=
                triangle.points.iter().map(|&at| moves[at as usize]).fold(0.0, f64::max);
        }
    }
}
