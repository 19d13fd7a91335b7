//! Makes a part's mesh manifold and free of crossings, as far as small changes can, and finds what
//! is left for a finer mesh.
//!
//! Points are split where bodies touch, and their copies are then moved apart like any others that
//! touch. So equal positions are one point in the result, and a file without indices is manifold too.

mod defect;
mod distances;
mod edits;
mod pinches;
mod predicates;
mod repair;
mod skin;
mod tree;

pub use defect::{Defect, DefectKind};

use crate::PartMesh;
use glam::DVec3;
use rayon::prelude::*;
use repair::Repair;
use skin::Skin;
use tree::Tree;

/// The deepest place where the triangles of two faces, or of one, cross.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tangle {
    pub faces: [usize; 2],
    /// In the part's coordinates.
    pub point: DVec3,
    pub depth: f64,
    /// Whether they do not cross, but share an edge with too many others.
    pub is_pinch: bool,
}

pub(crate) struct Untangled {
    /// Unless nothing had to change.
    pub mesh: Option<PartMesh>,
    /// The deepest first.
    pub tangles: Vec<Tangle>,
    /// By face: whether it had any crossing before the changes.
    pub was_crossed: Vec<bool>,
}

/// `rooms` has the distance by which each face may move. Faces that are not among the `suspects`
/// are known not to cross each other.
pub(crate) fn untangle(mesh: &PartMesh, rooms: &[f64], suspects: Option<&[bool]>) -> Untangled {
    let mut skin = Skin::new(mesh);
    let pinches = skin.split_pinches();
    let mut tangles: Vec<_> = pinches.into_iter().map(|pair| skin.tangle(pair, true)).collect();
    let all = 0..skin.triangles.len() as u32;
    let mut tree = Tree::new(&all.map(|triangle| skin.bounds(triangle)).collect::<Vec<_>>());
    let pairs = skin.crossings(&tree, suspects);
    let mut was_crossed = vec![false; mesh.faces.len()];
    pairs.as_flattened().iter().for_each(|&at| was_crossed[skin.triangle(at).face as usize] = true);

    let mut changed = None;
    if !pairs.is_empty() || skin.triangles.len() < mesh.triangles.len() {
        let mut repair = Repair::new(&mut skin, &mut tree, mesh, rooms);
        let left = repair.run(pairs);
        changed = Some(repair.skin.to_mesh(&repair.vertices));
        tangles.extend(left.into_iter().map(|pair| skin.tangle(pair, false)));
    }
    tangles.sort_by(|a, b| a.faces.cmp(&b.faces).then(b.depth.total_cmp(&a.depth)));
    tangles.dedup_by_key(|tangle| tangle.faces);
    tangles.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    tangles.iter_mut().for_each(|tangle| tangle.point += DVec3::from(mesh.origin));
    Untangled { mesh: changed, tangles, was_crossed }
}

impl Skin {
    /// The pairs of triangles that cross, sorted. One with no area is paired with itself.
    fn crossings(&self, tree: &Tree, suspects: Option<&[bool]>) -> Vec<[u32; 2]> {
        let all = 0..self.triangles.len() as u32;
        let mut pairs = Vec::new();
        if let Some(suspects) = suspects {
            let chosen =
                all.into_par_iter().filter(|&at| suspects[self.triangle(at).face as usize]);
            pairs.par_extend(chosen.flat_map_iter(|triangle| {
                let mut found = Vec::new();
                self.add_crossings(tree, triangle, &mut found);
                found
            }));
        } else {
            let propers: Vec<_> = all.clone().map(|triangle| self.proper(triangle)).collect();
            pairs = tree.pairs(&|a, b| match (&propers[a as usize], &propers[b as usize]) {
                (Some(a), Some(b)) => a.crosses(b),
                _ => false,
            });
            pairs.extend(all.filter(|&at| propers[at as usize].is_none()).map(|at| [at; 2]));
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    fn add_crossings(&self, tree: &Tree, triangle: u32, pairs: &mut Vec<[u32; 2]>) {
        match self.proper(triangle) {
            Some(proper) => tree.near(&self.bounds(triangle), &mut |other| {
                if other != triangle && self.proper(other).is_some_and(|it| proper.crosses(&it)) {
                    pairs.push([triangle.min(other), triangle.max(other)]);
                }
            }),
            None if self.triangle(triangle).is_removed() => {}
            None => pairs.push([triangle; 2]),
        }
    }

    fn tangle(&self, pair: [u32; 2], is_pinch: bool) -> Tangle {
        let [a, b] = pair.map(|triangle| self.corners(triangle));
        let mut faces = pair.map(|triangle| self.triangle(triangle).face as usize);
        faces.sort_unstable();
        let shared = a.into_iter().find(|corner| is_pinch && b.contains(corner));
        let point = shared.map_or_else(|| distances::meeting_point(a, b), DVec3::from);
        Tangle { faces, point, depth: distances::depth(a, b), is_pinch }
    }
}
