//! What the next tool needs of a mesh: solids, measures, tolerances, edges, textures and formats.

mod content;
mod crossings;
#[cfg(feature = "cli")]
mod files;
mod part_measures;
mod tolerances;
mod watching;

use glam::DVec3;
use std::f64::consts::TAU;
use trimtess::{Curve, Face, FaceSurface, Frame, Instance, Mesh, Model, Options, Part};
use trimtess::{PartBuilder, Placement, Sewing, Surface, Tessellator, Trim};

fn level(centre: [f64; 3]) -> Frame {
    Frame::new(centre, [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]).unwrap()
}

fn ball(frame: &Frame, radius: f64) -> Face {
    Face::new(FaceSurface::sphere(frame, radius).unwrap())
}

/// A wall about the z axis, and two caps.
fn can(radius: f64, height: f64) -> Vec<Face> {
    let wall = Curve::line([radius, 0.0, 0.0], [radius, 0.0, height]).unwrap();
    let cap = |z: f64| {
        let rim = Curve::arc(&level([0.0, 0.0, z]), [radius; 2], [0.0, TAU]).unwrap();
        Face::new(FaceSurface::plane(&level([0.0, 0.0, z]))).bound([Trim::spatial(rim)])
    };
    let wall = Face::new(FaceSurface::revolution(wall, &level([0.0; 3]))).named("wall");
    vec![wall, cap(0.0).named("base"), cap(height).named("lid")]
}

fn block(low: [f64; 3], high: [f64; 3]) -> Vec<Face> {
    let side = |(axis, end): (usize, usize)| {
        let corners = [0, 1, 2, 3].map(|corner: usize| {
            let mut point = [low, high][end];
            for (bit, other) in [(axis + 1) % 3, (axis + 2) % 3].into_iter().enumerate() {
                point[other] = [low, high][corner >> bit & 1][other];
            }
            point
        });
        Face::new(Surface::bezier([1, 1], &corners, None).unwrap()).reversed(end == 0)
    };
    (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]).map(side).collect()
}

fn part(name: &str, faces: impl IntoIterator<Item = Face>) -> Part {
    let mut builder = PartBuilder::new(name);
    builder.set_sewing(Sewing::Relative(1e-6)).unwrap();
    faces.into_iter().for_each(|face| builder.add_face(face));
    builder.build()
}

fn shifted(x: f64) -> Placement {
    Placement::from_columns([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [x, 0.0, 0.0]])
}

/// A ball of radius 100, and under the node "pins" a can of radius 1 at two places.
fn ball_and_pins() -> Model {
    let mut model = Model::from(part("ball", [ball(&level([0.0; 3]), 100.0)]));
    let pin = model.add_part(part("pin", can(1.0, 2.0)));
    let pins = model.add_instance(Instance::new("pins", None, shifted(200.0), None)).unwrap();
    for (name, x) in [("near", 0.0), ("far", 10.0)] {
        model.add_instance(Instance::new(name, Some(pins), shifted(x), Some(pin))).unwrap();
    }
    model
}

#[track_caller]
fn verified(model: &Model, options: &Options) -> Mesh {
    let mesh = Tessellator::cpu().tessellate(model, options).unwrap();
    assert_eq!((&mesh.failures[..], mesh.verify(model).unwrap().faults()), (&[][..], vec![]));
    mesh
}

fn position(mesh: &trimtess::PartMesh, vertex: u32) -> DVec3 {
    DVec3::from(mesh.positions[vertex as usize].map(f64::from))
}
