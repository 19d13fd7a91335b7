//! A model as IGES 5.3: each face a trimmed NURBS surface, with its loops in both spaces.

use super::{buffered, invalid};
use crate::geometry::{Curve, Surface, euclidean};
use crate::model::{EdgeUse, Model, Part, SewnFace, regions::regions};
use glam::{DAffine3, DMat3, DVec3, DVec4};
use std::io::{self, Write};

/// The sequence numbers of a section have seven digits.
const MAX_LINES: usize = 9_999_999;
/// Status numbers: of a face, of what a face is made of, and of that in the parameter plane.
const INDEPENDENT: &str = "00000000";
const DEPENDENT: &str = "00010000";
const PARAMETRIC: &str = "00010500";
const EXCHANGE: DAffine3 =
    DAffine3 { matrix3: DMat3::from_cols(DVec3::Y, DVec3::X, DVec3::Z), translation: DVec3::ZERO };

/// Writes every placed face of a model as an IGES trimmed surface, in millimetres.
///
/// The faces are loose, and readers sew them. Colours, the assembly tree and all names but that of
/// its first node are not written, and a model with faces that came as triangles is refused.
pub fn write_iges(output: impl Write, model: &Model) -> io::Result<()> {
    let mut file = File::default();
    let (mut gap, mut reach) = (1e-7 * model.diagonal(), 0.0_f64);
    for (index, place) in model.placed_parts() {
        let part = &model.parts[index];
        if !part.facets.is_empty() {
            return Err(invalid("IGES cannot hold the faces that are triangles"));
        }
        part.faces.iter().try_for_each(|face| file.face(part, face, &place.0))?;
        gap = gap.max(2.0 * part.largest_gap() * place.stretch());
        let extent = |&point: &DVec3| place.0.transform_point3(point).abs().max_element();
        reach = part.extremes.iter().map(extent).fold(reach, f64::max);
    }
    let name = product_name(model);
    // The date is fixed, so that the same model gives the same bytes.
    let global = format!(
        "1H,,1H;,{name},9Hmodel.igs,8Htrimtess,8Htrimtess,32,38,6,308,15,{name},1.0,2,2HMM,1,1.0,\
         15H20000101.000000,{},{},,,11,0;",
        real(gap),
        real(reach)
    );
    let sections = [
        ('S', vec!["Written by trimtess.".into()]),
        ('G', wrapped(&global, 72)),
        ('D', file.directory),
        ('P', file.parameters),
    ];
    buffered(output, |output| {
        let mut counts = String::new();
        for (letter, lines) in sections {
            for (line, number) in lines.iter().zip(1..) {
                writeln!(output, "{line:72}{letter}{number:7}")?;
            }
            counts += &format!("{letter}{:7}", lines.len());
        }
        writeln!(output, "{counts:72}T{:7}", 1)
    })
}

/// As a string of IGES, which must be ASCII, and which here must fit a line and hold no delimiter.
fn product_name(model: &Model) -> String {
    let given = model.instances.first().map(|top| top.name.as_str()).filter(|n| !n.is_empty());
    let plain = |c: char| if c.is_ascii_alphanumeric() || " -.".contains(c) { c } else { '_' };
    let name: String = given.unwrap_or("model").chars().take(60).map(plain).collect();
    format!("{}H{name}", name.len())
}

#[derive(Default)]
struct File {
    directory: Vec<String>,
    parameters: Vec<String>,
}

impl File {
    /// Adds an entity and returns the number that others refer to it by.
    fn add(&mut self, kind: u32, status: &str, integers: &[usize], reals: &[f64]) -> usize {
        let (entry, first) = (self.directory.len() + 1, self.parameters.len() + 1);
        let values = integers.iter().map(usize::to_string).chain(reals.iter().copied().map(real));
        let text = format!("{kind},{};", values.collect::<Vec<_>>().join(","));
        self.parameters.extend(wrapped(&text, 64).iter().map(|line| format!("{line:64}{entry:8}")));
        let (lines, none) = (self.parameters.len() + 1 - first, format!("{:8}", 0));
        self.directory.push(format!("{kind:8}{first:8}{}{status}", none.repeat(6)));
        self.directory.push(format!("{kind:8}{none}{none}{lines:8}{none}{:24}{none}", ""));
        entry
    }

    /// A trimmed surface has no flag for its side, so a reversed face has u and v exchanged. It has
    /// one outer loop, so a face in several pieces becomes several.
    fn face(&mut self, part: &Part, face: &SewnFace, map: &DAffine3) -> io::Result<()> {
        let turned = face.reversed != (map.matrix3.determinant() < 0.0);
        let placed = face.surface.transformed(map);
        let placed = if turned { placed.transposed() } else { placed };
        let unsound = || invalid(&format!("a hole of {} lies outside its outer loop", face.name));
        for region in regions(&face.loops).ok_or_else(unsound)? {
            let surface = self.surface(&placed);
            let mut values = vec![surface, 1, region.len() - 1];
            for sides in region.into_iter().map(|index| &face.loops[index]) {
                let plane = if turned { &EXCHANGE } else { &DAffine3::IDENTITY };
                let trims = self
                    .chain(sides, turned, PARAMETRIC, |side| Some(side.trim.transformed(plane)));
                let edge =
                    |side: &EdgeUse| Some(part.edges[side.edge].curve.as_ref()?.transformed(map));
                let edges = self.chain(sides, turned, DEPENDENT, edge);
                values.push(self.add(142, DEPENDENT, &[0, surface, trims, edges, 1], &[]));
            }
            self.add(144, INDEPENDENT, &values, &[]);
        }
        let fits = self.parameters.len().max(self.directory.len()) <= MAX_LINES;
        fits.then_some(()).ok_or_else(|| invalid("the model needs more lines than IGES can number"))
    }

    /// A composite of the sides' curves, in the loop's direction or `backwards`.
    fn chain(
        &mut self,
        sides: &[EdgeUse],
        backwards: bool,
        status: &str,
        curve_of: impl Fn(&EdgeUse) -> Option<Curve>,
    ) -> usize {
        let add =
            |side: &EdgeUse| {
                let curve = curve_of(side)?;
                Some(self.curve(
                    &if side.reversed == backwards { curve } else { curve.reversed() },
                    status,
                ))
            };
        let mut members: Vec<usize> = sides.iter().filter_map(add).collect();
        if backwards {
            members.reverse();
        }
        members.insert(0, members.len());
        self.add(102, status, &members, &[])
    }

    fn curve(&mut self, curve: &Curve, status: &str) -> usize {
        let header =
            [curve.points.len() - 1, curve.knots.degree, 0, 0, is_polynomial(&curve.points), 0];
        let numbers = [&curve.knots.values[..], &net(&curve.points), &curve.range(), &[0.0; 3]];
        self.add(126, status, &header, &numbers.concat())
    }

    fn surface(&mut self, surface: &Surface) -> usize {
        let ([u, v], range) = (&surface.knots, surface.range());
        let sizes = [u.point_count() - 1, v.point_count() - 1, u.degree, v.degree];
        let header = [&sizes[..], &[0, 0, is_polynomial(&surface.points), 0, 0]].concat();
        let numbers = [&u.values[..], &v.values, &net(&surface.points), range.as_flattened()];
        self.add(128, DEPENDENT, &header, &numbers.concat())
    }
}

fn is_polynomial(points: &[DVec4]) -> usize {
    points.windows(2).all(|pair| pair[0].w == pair[1].w).into()
}

/// The weights, then the coordinates.
fn net(points: &[DVec4]) -> Vec<f64> {
    let coordinates = points.iter().flat_map(|&point| euclidean(point).to_array());
    points.iter().map(|point| point.w).chain(coordinates).collect()
}

/// The shortest digits that read back exactly, with the point that IGES requires.
fn real(value: f64) -> String {
    let text = format!("{value:?}");
    text.replace('e', if text.contains('.') { "E" } else { ".0E" })
}

fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for field in text.split_inclusive(',') {
        match lines.last_mut().filter(|line| line.len() + field.len() <= width) {
            Some(line) => line.push_str(field),
            None => lines.push(field.into()),
        }
    }
    lines
}
