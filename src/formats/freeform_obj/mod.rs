//! The free-form surfaces of Wavefront OBJ.

mod statements;

use super::loose::{Demand, LooseFaces};
use super::{Document, ReadError, ReadOptions};
use crate::geometry::{Curve, GeometryError, Knots, MAX_DEGREE, Surface};
use crate::model::Face;
use statements::{Basis, Element, File, Loop, Vertex};

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Document, ReadError> {
    let file = File::parse(text)?;
    let curves: Vec<_> = file.curves.iter().map(|curve| curve.curve(&file.plane_points)).collect();
    let mut demand = Demand::default();
    for (_, element) in &file.surfaces {
        let stretches = element.loops.iter().flat_map(|bound| &bound.stretches);
        let copied = stretches.map(|&(_, curve)| file.curves[curve - 1].vertices.len());
        demand.add_face(copied.fold(element.vertices.len(), usize::saturating_add))?;
    }
    let mut faces = LooseFaces::default();
    for (owner, element) in &file.surfaces {
        let name = format!("{owner} surface at line {}", element.line);
        faces.add(name.trim_start(), element.face(&file.points, &curves));
    }
    faces.skip("polygons", file.polygons);
    let mut document = faces.into_document(options)?;
    let skipped = file.skipped.iter().map(|name| format!("its {name} statements are not read"));
    document.notes.extend(skipped);
    if file.ends_in_element() {
        document.notes.push("it has no last end statement, so it may have been cut short".into());
    }
    Ok(document)
}

impl Element {
    fn net(&self, vertices: &[Vertex]) -> (Vec<[f64; 3]>, Option<Vec<f64>>) {
        let (points, weights) = self.vertices.iter().map(|&index| vertices[index - 1]).unzip();
        (points, self.rational.then_some(weights))
    }

    fn knots(&self, axis: usize) -> Result<Vec<f64>, String> {
        let given = &self.parameters[axis];
        match self.basis {
            Basis::Other(name) => Err(format!("the type {name} is not read")),
            _ if given.is_empty() => Err(format!("it has no parm {}", ["u", "v"][axis])),
            Basis::BSpline => Ok(given.clone()),
            Basis::Bezier => Ok(Knots::of_breaks(self.degrees[axis].min(MAX_DEGREE), given).values),
        }
    }

    fn curve(&self, vertices: &[Vertex]) -> Result<Curve, String> {
        let (points, weights) = self.net(vertices);
        let curve = self.knots(0).and_then(|knots| {
            Curve::new(self.degrees[0], &knots, &points, weights.as_deref()).map_err(text)
        });
        curve.map_err(|cause| format!("the trim curve at line {}: {cause}", self.line))
    }

    fn face(&self, vertices: &[Vertex], curves: &[Result<Curve, String>]) -> Result<Face, String> {
        let ((points, weights), u, v) = (self.net(vertices), self.knots(0)?, self.knots(1)?);
        let degrees = [self.degrees[0], self.degrees[1]];
        let whole = Surface::new(degrees, [&u, &v], &points, weights.as_deref()).map_err(text)?;
        // After a first loop that is a hole, the surface's own border stays the outer one.
        let bounded = self.loops.first().is_some_and(|first| !first.is_hole);
        let range = [0, 1].map(|axis| within(self.range[axis], whole.range()[axis]));
        let mut face = Face::new(if bounded { whole } else { whole.slice(range) });
        for Loop { stretches, .. } in &self.loops {
            let trim = |&([start, end], curve): &([f64; 2], usize)| {
                let curve = curves[curve - 1].as_ref()?;
                let [low, high] = within([start, end], curve.range());
                let piece = curve.slice(low, high);
                Ok(if start > end { piece.reversed() } else { piece })
            };
            let trims = stretches.iter().map(trim).collect::<Result<Vec<_>, String>>()?;
            face = if bounded { face.bound(trims) } else { face.hole(trims) };
        }
        Ok(face)
    }
}

fn text(error: GeometryError) -> String {
    error.to_string()
}

/// The part of `whole` between two parameters. Some writers give an empty range for all of it.
fn within([a, b]: [f64; 2], whole: [f64; 2]) -> [f64; 2] {
    let [low, high] = [a.min(b).max(whole[0]), a.max(b).min(whole[1])];
    if low < high { [low, high] } else { whole }
}
