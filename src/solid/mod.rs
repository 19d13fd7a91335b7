//! Makes a part's mesh manifold and free of crossings, as far as small changes can, and finds what
//! is left for a finer mesh.
//!
//! Points are split where bodies touch, and their copies are then moved apart like any others that
//! touch. So equal positions are one point in the result, and a file without indices is manifold too.

mod broad;
mod defect;
mod distances;
mod edits;
mod pinches;
mod predicates;
mod repair;
mod skin;
#[cfg(test)]
mod tests;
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
    pub kind: DefectKind,
    pub faces: [usize; 2],
    /// In the part's coordinates.
    pub point: DVec3,
    pub depth: f64,
}

/// What is known of a face's mesh.
pub(crate) struct FaceLimits {
    /// How far it may be moved.
    pub room: f64,
    /// How far it can be off the model.
    pub error: f64,
}

pub(crate) struct Untangled {
    /// Unless nothing had to change.
    pub mesh: Option<PartMesh>,
    /// The deepest first. If the model crosses itself, only where it does.
    pub tangles: Vec<Tangle>,
}

pub(crate) fn untangle(mesh: &PartMesh, limits: &[FaceLimits]) -> Untangled {
    let mut skin = Skin::new(mesh);
    let pinches = skin.split_pinches(limits);
    let mut tangles: Vec<_> =
        pinches.iter().map(|&pair| skin.tangle(pair, DefectKind::NotManifold)).collect();
    let mut tree = skin.tree();
    let mut pairs = skin.crossings(&tree);

    let is_deep = |&[a, b]: &[u32; 2]| {
        skin.depth([a, b]) > limits[skin.face_of(a)].error + limits[skin.face_of(b)].error
    };
    let deep: Vec<_> = pairs.iter().copied().filter(is_deep).collect();
    let (mut changed, mut kind) = (None, DefectKind::Crossing);
    if !deep.is_empty() {
        (pairs, kind) = (deep, DefectKind::ModelCrosses);
    } else if !pairs.is_empty() || skin.triangles.len() < mesh.triangles.len() {
        let mut repair = Repair::new(&mut skin, &mut tree, mesh, limits);
        pairs = repair.run(pairs);
        changed = Some(repair.skin.to_mesh(&repair.vertices));
    }
    tangles.extend(pairs.into_iter().map(|pair| skin.tangle(pair, kind)));
    tangles.sort_by(|a, b| a.faces.cmp(&b.faces).then(b.depth.total_cmp(&a.depth)));
    tangles.dedup_by_key(|tangle| tangle.faces);
    tangles.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    tangles.iter_mut().for_each(|tangle| tangle.point += DVec3::from(mesh.origin));
    Untangled { mesh: changed, tangles }
}

impl Skin {
    /// The pairs of triangles that cross, sorted. A sliver is paired with itself.
    fn crossings(&self, tree: &Tree) -> Vec<[u32; 2]> {
        let all = 0..self.triangles.len() as u32;
        let propers: Vec<_> =
            all.clone().into_par_iter().with_min_len(1 << 12).map(|at| self.proper(at)).collect();
        let mut pairs = tree.pairs(&|a, b| match (&propers[a as usize], &propers[b as usize]) {
            (Some(a), Some(b)) => a.crosses(b),
            _ => false,
        });
        pairs.extend(all.filter(|&at| self.is_sliver(at)).map(|at| [at; 2]));
        pairs.sort_unstable();
        pairs
    }

    fn depth(&self, [a, b]: [u32; 2]) -> f64 {
        distances::depth(self.corners(a), self.corners(b))
    }

    fn tangle(&self, pair: [u32; 2], kind: DefectKind) -> Tangle {
        let [a, b] = pair.map(|triangle| self.corners(triangle));
        let mut faces = pair.map(|triangle| self.face_of(triangle));
        faces.sort_unstable();
        let shared = a.into_iter().find(|at| kind == DefectKind::NotManifold && b.contains(at));
        let point = shared.map_or_else(|| distances::meeting_point(a, b), DVec3::from);
        Tangle { kind, faces, point, depth: self.depth(pair) }
    }
}
