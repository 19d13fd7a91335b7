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
mod tree;

pub use defect::{Defect, DefectKind};

use crate::PartMesh;
use glam::DVec3;
use rayon::prelude::*;
use repair::Repair;
use skin::Skin;
use tree::{MAX_PAIRS, Tree};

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
    /// Faces that are not suspects are known not to cross each other.
    pub is_suspect: bool,
}

pub(crate) struct Untangled {
    /// Unless nothing had to change.
    pub mesh: Option<PartMesh>,
    /// The deepest first. If the model crosses itself, only where it does.
    pub tangles: Vec<Tangle>,
    /// By face: whether it may have had a crossing before the changes.
    pub was_crossed: Vec<bool>,
}

pub(crate) fn untangle(mesh: &PartMesh, limits: &[FaceLimits]) -> Untangled {
    let mut skin = Skin::new(mesh);
    let pinches = skin.split_pinches(limits);
    let mut tangles: Vec<_> =
        pinches.iter().map(|&pair| skin.tangle(pair, DefectKind::NotManifold)).collect();
    let mut tree = skin.tree();
    let mut pairs = skin.crossings(&tree, |face| limits[face].is_suspect);
    let is_complete = pairs.len() < MAX_PAIRS;
    let mut was_crossed = vec![!is_complete; mesh.faces.len()];
    pairs.as_flattened().iter().for_each(|&at| was_crossed[skin.face_of(at)] = true);

    let is_deep = |&[a, b]: &[u32; 2]| {
        skin.depth([a, b]) > limits[skin.face_of(a)].error + limits[skin.face_of(b)].error
    };
    let deep: Vec<_> = pairs.iter().copied().filter(is_deep).collect();
    let (mut changed, mut kind) = (None, DefectKind::Crossing);
    let t0 = std::time::Instant::now();
    let n0 = pairs.len(); // DBG
    if !deep.is_empty() {
        (pairs, kind) = (deep, DefectKind::ModelCrosses);
    } else if !pairs.is_empty() || skin.triangles.len() < mesh.triangles.len() {
        let mut repair = Repair::new(&mut skin, &mut tree, mesh, limits);
        pairs = repair.run(pairs);
        changed = Some(repair.skin.to_mesh(&repair.vertices));
    }
    if n0 > 0
        && let Ok(v) = std::env::var("DBG")
    {
        eprintln!(
            "tris {} pairs {n0} -> {} {kind:?} in {:?}",
            skin.triangles.len(),
            pairs.len(),
            t0.elapsed()
        );
        for &p in pairs.iter().take(v.parse().unwrap()) {
            eprintln!(" depth {:e}", skin.depth(p));
            for t in p {
                let l = &limits[skin.face_of(t)];
                eprintln!(
                    "  f{} {:?} {:?} room {:.1e} err {:.1e}",
                    skin.face_of(t),
                    skin.triangle(t).points,
                    skin.corners(t).map(|c| c.to_array()),
                    l.room,
                    l.error
                );
            }
        }
    } // DBG
    tangles.extend(pairs.into_iter().map(|pair| skin.tangle(pair, kind)));
    tangles.sort_by(|a, b| a.faces.cmp(&b.faces).then(b.depth.total_cmp(&a.depth)));
    tangles.dedup_by_key(|tangle| tangle.faces);
    tangles.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    tangles.iter_mut().for_each(|tangle| tangle.point += DVec3::from(mesh.origin));
    Untangled { mesh: changed, tangles, was_crossed }
}

impl Skin {
    /// The pairs of triangles that cross, sorted. One with no area is paired with itself.
    fn crossings(&self, tree: &Tree, is_suspect: impl Fn(usize) -> bool + Sync) -> Vec<[u32; 2]> {
        let all = 0..self.triangles.len() as u32;
        let prepare = |at: u32| (self.proper(at), is_suspect(self.face_of(at)));
        let propers: Vec<_> =
            all.clone().into_par_iter().with_min_len(1 << 12).map(prepare).collect();
        let mut pairs = tree.pairs(&|a, b| match (&propers[a as usize], &propers[b as usize]) {
            ((_, false), (_, false)) | ((None, _), _) | (_, (None, _)) => false,
            ((Some(a), _), (Some(b), _)) => a.crosses(b),
        });
        let is_flat =
            |&at: &u32| propers[at as usize].0.is_none() && !self.triangle(at).is_removed();
        pairs.extend(all.filter(is_flat).map(|at| [at; 2]));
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
