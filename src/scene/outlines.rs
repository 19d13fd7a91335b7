//! What the host knows of a part's faces without meshing them: their boxes, neighbours and sizes.

use super::forecast::Weight;
use crate::Part;
use crate::encoding::{Bends, ChordLimits, Lattice};
use crate::geometry::{bounds, euclidean};
use crate::model::SewnFace;
use glam::{DVec3, DVec4, Vec3};
use rayon::prelude::*;

/// A face or an edge this near to a plane or a line, over its size, is as exact as 32 bits hold it.
const FLATNESS: f64 = 1e-7;
/// The bytes of the tables for each record of a batch, beside its control points.
const RECORD_BYTES: f64 = 240.0;
/// About the tiles that a camera adds to each patch of a face that is large on screen, and to all.
const TILES_PER_PATCH: f64 = 256.0;
const MOST_TILES: f64 = 4096.0;

/// A box, measured from a part's origin.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Extent {
    pub centre: Vec3,
    pub half: Vec3,
}

impl Extent {
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Option<Self> {
        let [low, high] = bounds(points);
        let (centre, half) = (low.midpoint(high), (high - low) / 2.0);
        let half = half + 4.0 * f64::from(f32::EPSILON) * (centre.abs() + half);
        low.cmple(high).all().then(|| Self { centre: centre.as_vec3(), half: half.as_vec3() })
    }

    pub fn ends(&self) -> [DVec3; 2] {
        [-1.0, 1.0].map(|side| self.centre.as_dvec3() + side * self.half.as_dvec3())
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Outline {
    pub extent: Extent,
    /// Around what a finer tolerance would change. A flat face has only those curved edges that no
    /// curved face sees to.
    pub curved: Option<Extent>,
    /// The other faces on its edges, in order.
    pub neighbours: Vec<u32>,
    is_flat: bool,
    across: [Bends; 2],
    around: Bends,
    sides: f64,
    patches: f64,
    segments: f64,
    points: f64,
}

fn is_flat(face: &SewnFace) -> bool {
    let Ok(net) = <[DVec4; 4]>::try_from(&face.surface.points[..]) else { return false };
    let [a, b, c, d] = net.map(euclidean);
    let normal = (d - a).cross(c - b).normalize_or_zero();
    face.field.is_none() && normal.dot(a - b).abs() <= FLATNESS * a.distance(d)
}

impl Outline {
    fn of(part: &Part, face: &SewnFace, origin: DVec3, neighbours: Vec<u32>) -> Self {
        let (lattice, surface) = (Lattice::of(face), &face.surface);
        let spans = [0, 1].map(|axis| {
            [lattice.low[axis], lattice.high[axis]].map(|t| surface.knots[axis].span(t))
        });
        let [columns, rows] =
            [0, 1].map(|axis| spans[axis][0] - surface.knots[axis].degree..spans[axis][1] + 1);
        let row = |j: usize| &surface.points[j * surface.net_size()[0]..][columns.clone()];
        let net: Vec<DVec4> = rows.flat_map(row).copied().collect();
        let extent = Extent::around(net.iter().map(|&point| euclidean(point) - origin));
        let patches = |axis: usize| {
            surface.knots[axis].breaks_within(lattice.low[axis], lattice.high[axis]).len() - 1
        };
        let mut outline = Self {
            extent: extent.unwrap_or_default(),
            neighbours,
            is_flat: is_flat(face),
            across: Bends::of_net(&net, columns.len()),
            patches: (patches(0) * patches(1)) as f64,
            ..Self::default()
        };
        outline.points =
            outline.patches * surface.degrees().map(|d| d + 1).iter().product::<usize>() as f64;
        for used in face.loops.iter().flatten() {
            let curve = part.edges[used.edge].curve.as_ref();
            let bends = Bends::of(curve.iter().flat_map(|curve| &curve.points));
            outline.around = outline.around.combined(bends, |a, b| a + b);
            outline.sides += 1.0;
            for curve in curve.into_iter().chain([&used.trim]) {
                let segments = curve.knots.values.chunk_by(|a, b| a == b).count() - 1;
                outline.segments += segments as f64 / 2.0;
                outline.points += (segments * (curve.knots.degree + 1)) as f64;
            }
        }
        outline
    }

    /// An estimate.
    pub fn triangles(&self, limits: &ChordLimits) -> f64 {
        let [columns, rows] = self.across.map(|bends| bends.chords(limits));
        3.0 * (columns - 1.0) * (rows - 1.0) + self.around.chords(limits) + self.sides
    }

    pub fn weight(&self, triangles: f64, is_large: bool) -> Weight {
        let tiles = if is_large { (TILES_PER_PATCH * self.patches).min(MOST_TILES) } else { 0.0 };
        let records = self.patches + self.segments;
        Weight { records, triangles, tiles, bytes: 16.0 * self.points + RECORD_BYTES * records }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Outlines {
    pub faces: Vec<Outline>,
    /// Around all faces, those that came as triangles too.
    pub extent: Extent,
    /// By edge.
    edge_faces: Vec<Vec<u32>>,
}

impl Outlines {
    pub fn of(part: &Part, origin: DVec3) -> Self {
        let mut edge_faces = vec![Vec::new(); part.edges.len()];
        for (index, face) in (0..).zip(&part.faces) {
            face.loops.iter().flatten().for_each(|used| edge_faces[used.edge].push(index));
        }
        let outline = |(index, face): (usize, &SewnFace)| {
            let touching = face.loops.iter().flatten().flat_map(|used| &edge_faces[used.edge]);
            let mut others: Vec<_> = touching.copied().filter(|&it| it as usize != index).collect();
            others.sort_unstable();
            others.dedup();
            Outline::of(part, face, origin, others)
        };
        let faces = part.faces.par_iter().with_min_len(64).enumerate().map(outline).collect();
        let mut outlines = Self { faces, edge_faces, ..Self::default() };
        outlines.complete(part, origin, 0..part.faces.len());
        outlines
    }

    /// No edit changes which faces meet.
    pub fn update(
        &mut self,
        part: &Part,
        origin: DVec3,
        edited: impl Iterator<Item = usize> + Clone,
    ) {
        for face in edited.clone() {
            let neighbours = std::mem::take(&mut self.faces[face].neighbours);
            self.faces[face] = Outline::of(part, &part.faces[face], origin, neighbours);
        }
        self.complete(part, origin, self.with_neighbours(edited).into_iter());
    }

    fn complete(&mut self, part: &Part, origin: DVec3, faces: impl Iterator<Item = usize>) {
        for face in faces {
            let Outline { extent, is_flat, .. } = self.faces[face];
            let accuracy = FLATNESS * f64::from(extent.half.length());
            let is_left = |edge: &usize| {
                self.edge_faces[*edge].iter().all(|&face| self.faces[face as usize].is_flat)
            };
            let edges = part.faces[face].loops.iter().flatten().map(|used| used.edge);
            let curves = edges.filter(is_left).filter_map(|edge| part.edges[edge].curve.as_ref());
            let hulls =
                curves.filter(|curve| !curve.is_straight(accuracy)).flat_map(|it| it.hull());
            self.faces[face].curved = if is_flat {
                Extent::around(hulls.map(|point| point - origin))
            } else {
                Some(extent)
            };
        }
        let given = part.facets.iter().flat_map(|facets| &facets.positions).chain(&part.vertices);
        let boxes = self.faces.iter().flat_map(|face| face.extent.ends());
        self.extent =
            Extent::around(boxes.chain(given.map(|&point| point - origin))).unwrap_or_default();
    }

    /// In order, and each once.
    pub fn with_neighbours(&self, faces: impl Iterator<Item = usize>) -> Vec<usize> {
        let around =
            |face: usize| self.faces[face].neighbours.iter().map(|&it| it as usize).chain([face]);
        let mut all: Vec<_> = faces.flat_map(around).collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}
