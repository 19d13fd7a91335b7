//! Prints the sample model, a flange with a bore, four bolt holes and fillets, as loose IGES faces:
//!
//!     cargo run --example make_sample > samples/flange.igs

use std::f64::consts::FRAC_1_SQRT_2;
use trimtess::{Curve, Face, GeometryError, PartBuilder, Surface, formats};

/// The middles of the plate's rounded corners and of the bolt holes, in millimetres.
const CORNER: [f64; 2] = [38.0, 23.0];
const QUADRANTS: [[f64; 2]; 4] = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
const BOLT_RADIUS: f64 = 4.5;
const BORE_RADIUS: f64 = 11.0;
const PLATE_HEIGHT: f64 = 10.0;
/// Half the side of the squares that the flat faces are cut from.
const REACH: f64 = 64.0;

/// A rounded rectangle of any corner radius; with no straight sides it is a circle.
#[derive(Clone, Copy)]
struct Ring {
    centre: [f64; 2],
    half_sides: [f64; 2],
}

impl Ring {
    /// The control points and weights of its quadratic pieces, counter-clockwise.
    fn net(self, radius: f64) -> Vec<([f64; 2], f64)> {
        let mut net: Vec<([f64; 2], f64)> = Vec::new();
        for [x, y] in QUADRANTS.into_iter().chain([QUADRANTS[0]]) {
            let middle =
                [self.centre[0] + x * self.half_sides[0], self.centre[1] + y * self.half_sides[1]];
            let at = |[dx, dy]: [f64; 2]| [middle[0] + radius * dx, middle[1] + radius * dy];
            let [from, to] =
                if x == y { [[x, 0.0], [0.0, y]] } else { [[0.0, y], [x, 0.0]] }.map(at);
            match net.last() {
                None => net.push((from, 1.0)),
                Some(&(last, _)) if last == from => {}
                Some(&(last, _)) => {
                    net.extend([([0, 1].map(|i| last[i].midpoint(from[i])), 1.0), (from, 1.0)])
                }
            }
            net.extend([(at([x, y]), FRAC_1_SQRT_2), (to, 1.0)]);
        }
        // The first corner came twice, to close the last side.
        net.truncate(net.len() - 2);
        net
    }
}

/// The knots of `count` control points in Bézier pieces of a degree.
fn knots(degree: usize, count: usize) -> Vec<f64> {
    let pieces = (count - 1) / degree;
    (0..=count + degree)
        .map(move |index| (index.saturating_sub(1) / degree).min(pieces) as f64)
        .collect()
}

/// A rational B-spline surface of Bézier pieces, from rows of constant v.
fn surface(degrees: [usize; 2], rows: &[Vec<([f64; 3], f64)>]) -> Result<Surface, GeometryError> {
    let (points, weights): (Vec<_>, Vec<_>) = rows.concat().into_iter().unzip();
    let knots = [knots(degrees[0], rows[0].len()), knots(degrees[1], rows.len())];
    Surface::new(degrees, [&knots[0], &knots[1]], &points, Some(&weights))
}

/// A profile of radii and heights, a line or a quarter circle, swept round a ring.
fn wall(ring: Ring, profile: &[[f64; 2]]) -> Result<Face, GeometryError> {
    let row = |(index, &[radius, z]): (usize, &[f64; 2])| {
        let weight = if index == 1 && profile.len() == 3 { FRAC_1_SQRT_2 } else { 1.0 };
        ring.net(radius).into_iter().map(|([x, y], w)| ([x, y, z], w * weight)).collect()
    };
    let rows: Vec<_> = profile.iter().enumerate().map(row).collect();
    surface([2, profile.len() - 1], &rows).map(Face::new)
}

/// A level face within the first ring, less the others.
fn flat(z: f64, rings: &[(Ring, f64)]) -> Result<Face, GeometryError> {
    let row = |y| vec![([-REACH, y, z], 1.0), ([REACH, y, z], 1.0)];
    let mut face = Face::new(surface([1, 1], &[row(-REACH), row(REACH)])?);
    for (ring, radius) in rings {
        let uv = |([x, y], weight): ([f64; 2], f64)| {
            ([0.5 + x / (2.0 * REACH), 0.5 + y / (2.0 * REACH), 0.0], weight)
        };
        let (points, weights): (Vec<_>, Vec<_>) = ring.net(*radius).into_iter().map(uv).unzip();
        face = face.bound([Curve::new(2, &knots(2, points.len()), &points, Some(&weights))?]);
    }
    Ok(face)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let circle = |centre| Ring { centre, half_sides: [0.0; 2] };
    let (plate, boss) = (Ring { centre: [0.0; 2], half_sides: CORNER }, circle([0.0; 2]));
    let bolts = QUADRANTS.map(|[x, y]| (circle([x * CORNER[0], y * CORNER[1]]), BOLT_RADIUS));
    let mut faces = vec![
        flat(0.0, &[&[(plate, 12.0), (boss, BORE_RADIUS)], &bolts[..]].concat())?,
        wall(plate, &[[12.0, 0.0], [12.0, 7.0]])?,
        wall(plate, &[[12.0, 7.0], [12.0, PLATE_HEIGHT], [9.0, PLATE_HEIGHT]])?,
        flat(PLATE_HEIGHT, &[&[(plate, 9.0), (boss, 25.0)], &bolts[..]].concat())?,
        wall(boss, &[[25.0, PLATE_HEIGHT], [19.0, PLATE_HEIGHT], [19.0, 16.0]])?,
        wall(boss, &[[19.0, 16.0], [19.0, 31.0]])?,
        wall(boss, &[[19.0, 31.0], [19.0, 34.0], [16.0, 34.0]])?,
        flat(34.0, &[(boss, 16.0), (boss, BORE_RADIUS)])?,
        wall(boss, &[[BORE_RADIUS, 34.0], [BORE_RADIUS, 0.0]])?,
    ];
    for (bolt, radius) in bolts {
        faces.push(wall(bolt, &[[radius, PLATE_HEIGHT], [radius, 0.0]])?);
    }
    let mut builder = PartBuilder::new("flange");
    faces.into_iter().for_each(|face| builder.add_face(face));
    Ok(formats::write_iges(std::io::stdout(), &builder.build().into())?)
}
