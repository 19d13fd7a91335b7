//! The statements of an OBJ file, gathered into vertices, trim curves and surfaces.

use crate::formats::ReadError;
use crate::formats::names::shortened;
use crate::formats::quoting::quoted;

/// A position and its weight. A point of the parameter plane has z = 0.
pub(super) type Vertex = ([f64; 3], f64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    Bezier,
    BSpline,
    /// The name of a basis that is not read.
    Other(&'static str),
}

/// A `curv2` or a `surf`, with the statements of its body.
pub(super) struct Element {
    pub line: usize,
    pub basis: Basis,
    pub rational: bool,
    pub degrees: Vec<usize>,
    /// Counted from 1.
    pub vertices: Vec<usize>,
    pub parameters: [Vec<f64>; 2],
    pub range: [[f64; 2]; 2],
    pub loops: Vec<Loop>,
}

pub(super) struct Loop {
    pub line: usize,
    pub is_hole: bool,
    /// Each stretch's first and last parameter, and its curve, counted from 1.
    pub stretches: Vec<([f64; 2], usize)>,
}

/// The kind of element that body statements belong to.
#[derive(Clone, Copy)]
enum Body {
    Curve,
    Surface,
    /// A curve in space, which has no area.
    Skipped,
}

#[derive(Default)]
pub(super) struct File {
    pub points: Vec<Vertex>,
    pub plane_points: Vec<Vertex>,
    pub curves: Vec<Element>,
    /// Each with the name of its object or group.
    pub surfaces: Vec<(String, Element)>,
    pub polygons: usize,
    /// The statements that were skipped although they may hold surfaces.
    pub skipped: Vec<&'static str>,
    kind: Option<(Basis, bool)>,
    degrees: Vec<usize>,
    name: String,
    body: Option<Body>,
}

impl File {
    pub fn parse(text: &str) -> Result<Self, ReadError> {
        let (mut file, mut words, mut first_line) = (Self::default(), Vec::new(), 1);
        for (text, line) in text.lines().chain([""]).zip(1..) {
            let content = text.split('#').next().unwrap_or_default().trim_end();
            let continued = content.strip_suffix('\\');
            words.extend(continued.unwrap_or(content).split_whitespace());
            if continued.is_none() {
                let at_line = |cause| ReadError::Line { line: first_line, cause };
                if let Some((keyword, values)) = words.split_first() {
                    file.take(&keyword.to_ascii_lowercase(), values, first_line)
                        .map_err(at_line)?;
                }
                words.clear();
                first_line = line + 1;
            }
        }
        file.check_references()?;
        Ok(file)
    }

    pub fn ends_in_element(&self) -> bool {
        self.body.is_some()
    }

    fn take(&mut self, keyword: &str, words: &[&str], line: usize) -> Result<(), String> {
        match keyword {
            "v" => self.points.push(match numbers(words)?[..] {
                [x, y, z, weight] => ([x, y, z], weight),
                // More numbers are a colour.
                [x, y, z, ..] => ([x, y, z], 1.0),
                _ => return Err("a vertex needs three coordinates".into()),
            }),
            "vp" => self.plane_points.push(match numbers(words)?[..] {
                [u] => ([u, 0.0, 0.0], 1.0),
                [u, v] => ([u, v, 0.0], 1.0),
                [u, v, weight] => ([u, v, 0.0], weight),
                _ => return Err("a parameter vertex needs one to three numbers".into()),
            }),
            "cstype" => self.kind = Some(kind(words)?),
            "deg" => {
                let degree = |word: &&str| word.parse().map_err(|_| is_not(word, "a degree"));
                self.degrees = words.iter().take(2).map(degree).collect::<Result<_, _>>()?;
            }
            "curv" => self.body = Some(Body::Skipped),
            "curv2" => {
                self.curves.push(self.element(line, words, self.plane_points.len(), 1)?);
                self.body = Some(Body::Curve);
            }
            "surf" => {
                let (range, words) = words.split_at(words.len().min(4));
                let [u0, u1, v0, v1] = numbers(range)?[..] else {
                    return Err("surf needs two ranges and its control points".into());
                };
                let element = self.element(line, words, self.points.len(), 2)?;
                let range = [[u0, u1], [v0, v1]];
                self.surfaces.push((self.name.clone(), Element { range, ..element }));
                self.body = Some(Body::Surface);
            }
            "parm" => self.take_parameters(words)?,
            "trim" | "hole" => self.take_loop(line, keyword == "hole", words)?,
            "end" => self.body = None,
            "g" | "o" => self.name = shortened(&words.join(" ")).into(),
            "f" | "fo" => self.polygons += 1,
            _ => {
                let known = ["call", "bsp", "bzp", "cdp"].into_iter().find(|&name| name == keyword);
                self.skipped.extend(known.filter(|name| !self.skipped.contains(name)));
            }
        }
        Ok(())
    }

    fn element(
        &self,
        line: usize,
        words: &[&str],
        vertices_so_far: usize,
        directions: usize,
    ) -> Result<Element, String> {
        let (basis, rational) = self.kind.ok_or("no cstype statement comes before it")?;
        if self.degrees.len() < directions && !matches!(basis, Basis::Other(_)) {
            return Err("no deg statement before it gives a degree for each direction".into());
        }
        let vertex = |word: &&str| reference(word, vertices_so_far);
        Ok(Element {
            line,
            basis,
            rational,
            degrees: self.degrees.clone(),
            vertices: words.iter().map(vertex).collect::<Result<_, _>>()?,
            parameters: Default::default(),
            range: Default::default(),
            loops: Vec::new(),
        })
    }

    fn take_parameters(&mut self, words: &[&str]) -> Result<(), String> {
        let element = match self.body.ok_or("parm stands outside a curve or a surface")? {
            Body::Curve => self.curves.last_mut(),
            Body::Surface => self.surfaces.last_mut().map(|(_, element)| element),
            Body::Skipped => None,
        };
        let (axis, values) = match words {
            ["u" | "U", values @ ..] => (0, values),
            ["v" | "V", values @ ..] => (1, values),
            _ => return Err("parm must be followed by u or v".into()),
        };
        if let Some(element) = element {
            element.parameters[axis].extend(numbers(values)?);
        }
        Ok(())
    }

    fn take_loop(&mut self, line: usize, is_hole: bool, words: &[&str]) -> Result<(), String> {
        let (Some(Body::Surface), Some((_, surface))) = (self.body, self.surfaces.last_mut())
        else {
            return Err("a loop stands outside a surface".into());
        };
        let (triples @ [_, ..], []) = words.as_chunks() else {
            return Err("a loop needs two parameters and a curve for each of its pieces".into());
        };
        let stretch = |[start, end, curve]: &[&str; 3]| {
            Ok(([number(start)?, number(end)?], reference(curve, self.curves.len())?))
        };
        let stretches = triples.iter().map(stretch).collect::<Result<_, String>>()?;
        surface.loops.push(Loop { line, is_hole, stretches });
        Ok(())
    }

    /// Positive references may point ahead, so they are checked last. The first fault counts.
    fn check_references(&self) -> Result<(), ReadError> {
        let mut faults = Vec::new();
        let mut check = |line, what: &str, highest: Option<usize>, count: usize| {
            if let Some(index) = highest.filter(|&index| index > count) {
                faults.push((line, format!("{what} {index} does not exist; the file has {count}")));
            }
        };
        let highest = |element: &Element| element.vertices.iter().copied().max();
        for curve in &self.curves {
            check(curve.line, "parameter vertex", highest(curve), self.plane_points.len());
        }
        for (_, surface) in &self.surfaces {
            check(surface.line, "vertex", highest(surface), self.points.len());
            for Loop { line, stretches, .. } in &surface.loops {
                let highest = stretches.iter().map(|&(_, curve)| curve).max();
                check(*line, "trim curve", highest, self.curves.len());
            }
        }
        faults
            .into_iter()
            .min()
            .map_or(Ok(()), |(line, cause)| Err(ReadError::Line { line, cause }))
    }
}

fn kind(words: &[&str]) -> Result<(Basis, bool), String> {
    let text = words.join(" ").to_ascii_lowercase();
    let rational = text.strip_prefix("rat ");
    let basis = match rational.unwrap_or(&text) {
        "bezier" => Basis::Bezier,
        "bspline" => Basis::BSpline,
        name => {
            let known = ["bmatrix", "cardinal", "taylor"].into_iter().find(|&known| known == name);
            Basis::Other(known.ok_or_else(|| is_not(name, "a type of curve or surface"))?)
        }
    };
    Ok((basis, rational.is_some()))
}

fn is_not(word: &str, what: &str) -> String {
    format!("{} is not {what}", quoted(word))
}

fn number(word: &str) -> Result<f64, String> {
    let parsed = word.parse().or_else(|_| word.replace(['D', 'd'], "E").parse());
    parsed
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| is_not(word, "a finite number"))
}

fn numbers(words: &[&str]) -> Result<Vec<f64>, String> {
    words.iter().map(|word| number(word)).collect()
}

/// A number counted from 1. Negative ones count back, and texture and normal numbers may follow.
fn reference(word: &str, so_far: usize) -> Result<usize, String> {
    let own = word.split('/').next().unwrap_or_default();
    let index = match own.parse::<isize>() {
        Ok(back @ ..0) => (so_far + 1).checked_add_signed(back),
        other => other.ok().map(isize::unsigned_abs),
    };
    index.filter(|&index| index > 0).ok_or_else(|| is_not(word, "the number of a vertex or curve"))
}
