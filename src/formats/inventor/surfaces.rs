//! A NURBS node, with the coordinates and profiles in force, as a face.

use super::scene::Node;
use crate::geometry::{Curve, Surface, euclidean};
use crate::model::Face;
use glam::{DMat4, DVec3};

/// A list of points. Where there is a weight, the coordinates are multiplied by it already.
#[derive(Clone, Copy, Default)]
pub(super) struct Coordinates<'a> {
    pub numbers: &'a [f64],
    pub dimensions: usize,
    pub weighted: bool,
}

impl Coordinates<'_> {
    fn net(&self, indices: impl Iterator<Item = f64>) -> Result<(Vec<[f64; 3]>, Vec<f64>), String> {
        let stride = (self.dimensions + usize::from(self.weighted)).max(1);
        let points = self.numbers.chunks_exact(stride);
        let point = |index: f64| {
            let numbers = points.clone().nth(index as usize).filter(|_| index >= 0.0);
            let missing = || format!("it needs point {index}, but has {} points", points.len());
            let (given, weight) = numbers.ok_or_else(missing)?.split_at(self.dimensions);
            let weight = weight.first().copied().unwrap_or(1.0);
            Ok(([0, 1, 2].map(|axis| given.get(axis).map_or(0.0, |value| value / weight)), weight))
        };
        indices.map(point).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Profile<'a> {
    pub node: &'a Node<'a>,
    pub coordinates: Coordinates<'a>,
}

impl Profile<'_> {
    fn curve(&self) -> Result<Curve, String> {
        let (points, weights) = self.coordinates.net(self.node.numbers("index").iter().copied())?;
        let knots = self.node.numbers("knotVector");
        let curve = match self.node.kind {
            "LinearProfile" => Curve::polyline(&points),
            _ => Curve::new(degree(knots, points.len()), knots, &points, Some(&weights)),
        };
        curve.map_err(|error| error.to_string())
    }
}

fn degree(knots: &[f64], points: usize) -> usize {
    knots.len().saturating_sub(points).saturating_sub(1)
}

/// How many control points a surface has along u and v.
pub(super) fn counts(node: &Node) -> [usize; 2] {
    ["numUControlPoints", "numVControlPoints"].map(|name| node.number(name).unwrap_or(0.0) as usize)
}

pub(super) fn face(
    node: &Node,
    coordinates: Coordinates,
    profiles: &[Profile],
    map: &DMat4,
) -> Result<Face, String> {
    if !map.is_finite() {
        return Err("its transformation is not finite".into());
    }
    let counts = counts(node);
    let count = counts[0].saturating_mul(counts[1]);
    let (mut points, mut weights) = match node.kind {
        "NurbsSurface" => coordinates.net((0..count).map(|index| index as f64))?,
        _ => coordinates.net(node.numbers("coordIndex").iter().copied().take(count))?,
    };
    // A matrix may be projective, as one that casts a shadow is.
    for (point, weight) in points.iter_mut().zip(&mut weights) {
        // Its weight stays as the file has it, so that the message names the true fault.
        if !DVec3::from(*point).is_finite() {
            continue;
        }
        let placed = *map * DVec3::from(*point).extend(1.0);
        (*point, *weight) = (euclidean(placed).into(), *weight * placed.w);
    }
    if weights.iter().all(|&weight| weight < 0.0) {
        weights.iter_mut().for_each(|weight| *weight = -*weight);
    }
    let knots = ["uKnotVector", "vKnotVector"].map(|name| node.numbers(name));
    let degrees = [0, 1].map(|axis| degree(knots[axis], counts[axis]));
    let surface = Surface::new(degrees, knots, &points, Some(&weights));
    let surface = surface.map_err(|error| error.to_string())?;
    let mut face = Face::new(surface).reversed(map.determinant() < 0.0);
    for profiles in profiles.chunk_by(|_, next| next.node.word("linkage") == "ADD_TO_CURRENT") {
        let trim = |profile: &Profile| {
            profile
                .curve()
                .map_err(|cause| format!("the profile at {}: {cause}", profile.node.place))
        };
        face = face.bound(profiles.iter().map(trim).collect::<Result<Vec<_>, _>>()?);
    }
    Ok(face)
}
