//! A face's trims laid onto its surface, before they are chained into loops.

use super::chart::Chart;
use super::conversion::Extent;
use super::edges::Edges;
use super::hints::{drawn_course, project_with_hint};
use super::inversion::Inverse;
use super::parametric::{Drawing, image, split_at_corners};
use super::projection::{Course, project_from};
use super::side::{Side, Source, box_of};
use super::{Dropped, Lengths};
use crate::geometry::{Curve, bounds, euclidean};
use crate::model::face::{Face, Path, Trim};
use crate::model::fitting::match_parameter;
use crate::model::{MAX_COORDINATE, MAX_SIZE, MIN_SIZE};
use glam::{DVec2, DVec3, Vec3Swizzles};

/// Edges this many times the size of their surface are damaged, and slow to project.
const MAX_OVERREACH: f64 = 1e5;
/// On a surface this many times the size of the part, rounding is as large as the accuracy of fits.
const MAX_SURPLUS: f64 = 1e9;

pub(super) struct Draft {
    pub chart: Chart,
    pub loops: Vec<Vec<(Side, Course)>>,
    /// Where loops and trims of no length are.
    pub points: Vec<DVec3>,
    /// The farthest that a curve in space stands off the surface.
    pub standoff: f64,
}

/// The chart of a face's surface, and a rough box around the face.
pub(super) fn chart(face: &Face, edges: &Edges) -> Result<(Chart, [DVec3; 2]), Dropped> {
    let map = face.surface.parameter_map.as_ref();
    let mut extent = Extent::default();
    let mut drawn: Vec<&Curve> = Vec::new();
    for trim in face.loops.iter().flatten() {
        let (curve, ends) = match trim.path {
            Path::Parametric(ref curve) => {
                let own = |point: DVec3| map.map_or(point.xy(), |map| map.0(point.xy()));
                extent.parameters.extend(curve.hull().map(own));
                drawn.push(curve);
                continue;
            }
            Path::Spatial(ref curve) => (Some(curve), Some(curve.ends())),
            Path::Vertex(vertex) => (None, edges.points([vertex.0; 2])),
            Path::Edge { edge, .. } => {
                let edge = edges.list.get(edge.0).ok_or("it uses an edge of another builder")?;
                (edge.curve.as_ref(), edges.points(edge.ends))
            }
        };
        let ends =
            ends.ok_or("one of its vertices is not finite, or belongs to another builder")?;
        extent.hull.extend(curve.into_iter().flat_map(Curve::hull).chain(ends));
        extent.points.extend(ends);
        extent.points.extend(curve.map(|curve| curve.at(curve.range().iter().sum::<f64>() / 2.0)));
    }
    let chart = Chart::new(&face.surface.form, &extent);
    let drawing = Drawing { chart: &chart, map };
    let on_surface = |point: DVec3| chart.at(chart.clamp(drawing.parameters(point)));
    let along = |curve: &&Curve| {
        let [start, end] = curve.range();
        [0.0, 0.3, 0.6].map(|share| on_surface(curve.at(start + (end - start) * share)))
    };
    let mut reach = bounds(extent.points.iter().copied().chain(drawn.iter().flat_map(along)));
    let net = bounds(chart.surface.points.iter().map(|&point| euclidean(point)));
    if !chart.unbounded && (!face.bounded || reach[0] == reach[1] || !reach[0].is_finite()) {
        reach = net;
    }
    let is_sound = |point: DVec3| point.abs().cmplt(DVec3::splat(MAX_COORDINATE)).all();
    let parameters = extent.parameters.iter().map(|uv| uv.extend(0.0));
    let mut points = net.into_iter().chain(extent.hull.iter().copied()).chain(parameters);
    if !(points.all(is_sound) && chart.speeds.is_finite()) {
        return Err(format!("it has coordinates beyond {MAX_COORDINATE:e}").into());
    }
    if chart.speeds.min_element() <= 0.0 {
        return Err(Dropped::NoArea);
    }
    let [low, high] = bounds(extent.hull.iter().copied());
    if !chart.unbounded && (high - low).max_element() > MAX_OVERREACH * net[0].distance(net[1]) {
        return Err(format!(
            "its edges span {:.3e}, far more than its surface",
            low.distance(high)
        )
        .into());
    }
    if chart.fit_error > 1e-2 * net[0].distance(net[1]) {
        return Err("its offset surface tears or folds, and cannot be fitted".into());
    }
    let reach = if reach[0].is_finite() { reach } else { [net[0]; 2] };
    match reach[0].distance(reach[1]) {
        size if size > MAX_SIZE => Err(out_of_range("it", size)),
        _ => Ok((chart, reach)),
    }
}

fn out_of_range(what: &str, size: f64) -> Dropped {
    let range = format!("{MIN_SIZE:e} to {MAX_SIZE:e}");
    format!("{what} spans {size:.3e}, but 32-bit floats need {range}; scale the model").into()
}

impl Draft {
    pub fn new(
        face: &Face,
        chart: Chart,
        edges: &Edges,
        lengths: Lengths,
    ) -> Result<Self, Dropped> {
        if lengths.size < MIN_SIZE {
            return Err(out_of_range("its part", lengths.size));
        }
        let span = |axis: usize| chart.speeds[axis] * (chart.range(axis)[1] - chart.range(axis)[0]);
        if !chart.analytic && span(0).max(span(1)) > MAX_SURPLUS * lengths.size {
            let cause = format!("its surface is over {MAX_SURPLUS:e} times as large as its part");
            return Err(format!("{cause}; cut the surface down to the face").into());
        }
        let mut draft = Self { chart, loops: Vec::new(), points: Vec::new(), standoff: 0.0 };
        let drawing = Drawing { chart: &draft.chart, map: face.surface.parameter_map.as_ref() };
        let drawn = |trim| drawn_course(trim, &drawing, lengths);
        let courses: Vec<Vec<_>> =
            face.loops.iter().map(|l| l.iter().map(drawn).collect()).collect();
        let outline = |curve: &&Curve| {
            let times = curve.knots.steps(2 * curve.knots.degree - 1, 1);
            box_of(times.into_iter().map(|t| drawing.parameters(curve.at(t))))
        };
        let reach = box_of(courses.iter().flatten().flatten().flat_map(outline));
        draft.chart.prolong(reach, lengths.accuracy);

        for (trims, courses) in face.loops.iter().zip(courses) {
            let mut sides = Vec::new();
            for (trim, drawn) in trims.iter().zip(courses) {
                sides.extend(draft.sides(face, trim, drawn, edges, lengths)?);
            }
            draft.keep_to_one_sheet(&mut sides, edges, lengths);
            draft.loops.push(sides);
        }
        Ok(draft)
    }

    fn sides(
        &mut self,
        face: &Face,
        trim: &Trim,
        drawn: Option<&Curve>,
        edges: &Edges,
        lengths: Lengths,
    ) -> Result<Vec<(Side, Course)>, Dropped> {
        let chart = &self.chart;
        let drawing = Drawing { chart, map: face.surface.parameter_map.as_ref() };
        let mut projected = |curve: &Curve, source: Source, reversed: bool| {
            let mut sides = Vec::new();
            for track in project_with_hint(&drawing, curve, &trim.hints, lengths) {
                let standoff = track.standoff;
                self.standoff = self.standoff.max(standoff);
                if standoff > lengths.stray || !track.trim.is_sound() {
                    return Err(format!("one of its edges stands {standoff:.3e} off its surface"));
                }
                sides.push((
                    Side { source, trim: track.trim, reversed, placed: false },
                    track.course,
                ));
            }
            if reversed {
                sides.reverse();
            }
            Ok(sides)
        };
        let mut sides = Vec::new();
        match (drawn, &trim.path) {
            (Some(curve), _) | (None, Path::Parametric(curve)) => {
                for side in drawing.sides(curve, lengths.accuracy) {
                    let start = chart.at(side.start());
                    let is_near = |uv: DVec2| chart.at(uv).distance(start) <= lengths.accuracy;
                    let shares = [0.3, 0.7, 1.0].map(|share| side.at_share(share));
                    if shares.into_iter().all(is_near) && side.outline().all(is_near) {
                        self.points.push(start);
                    } else {
                        sides.push((side, Course::Free));
                    }
                }
            }
            (None, Path::Spatial(curve)) => {
                for piece in split_at_corners(curve, |point| point, lengths.accuracy) {
                    let [start, end] = piece.ends();
                    if piece.size() <= lengths.accuracy {
                        self.points.push(start);
                    } else if piece.is_straight(lengths.accuracy) {
                        let line = Curve::segment(start, end, [0.0, 1.0]);
                        sides.extend(projected(&line, Source::Own, false)?);
                    } else {
                        sides.extend(projected(&piece, Source::Own, false)?);
                    }
                }
            }
            (None, &Path::Edge { edge, reversed }) => match &edges.list[edge.0].curve {
                Some(curve) => sides = projected(curve, Source::Given(edge.0), reversed)?,
                None => self.points.push(edges.vertices[edges.list[edge.0].ends[0]]),
            },
            (None, Path::Vertex(vertex)) => self.points.push(edges.vertices[vertex.0]),
        }
        Ok(sides)
    }

    /// Where a surface overlaps itself, or nearly closes, an edge has two places on it. Each side
    /// takes the one that continues the side before.
    fn keep_to_one_sheet(&self, sides: &mut [(Side, Course)], edges: &Edges, lengths: Lengths) {
        let (chart, count, reach) = (&self.chart, sides.len(), 10.0 * lengths.closing);
        if !matches!(chart.inverse, Inverse::Search) || count < 2 {
            return;
        }
        for index in 0..2 * count {
            let (from, (next, _)) = (sides[index % count].0.end(), &sides[(index + 1) % count]);
            let to = next.start() + chart.whole_periods(from - next.start());
            let away = |uv: DVec2| chart.at(uv).distance(chart.at(from));
            if next.placed || away(to) > reach || away(from.midpoint(to)) < 3.0 * reach {
                continue;
            }
            let [start, end] = next.trim.range();
            let curve = match next.source {
                Source::Given(edge) => edges.list[edge].curve.as_ref().map(|c| c.slice(start, end)),
                _ => Some(image(chart, &next.trim, lengths.accuracy)),
            };
            let Some(curve) = curve else { continue };
            let track =
                project_from(chart, &curve, usize::from(next.reversed), from, lengths.accuracy);
            if track.standoff <= reach.min(0.1 * curve.size()) {
                sides[(index + 1) % count] = (Side { trim: track.trim, ..*next }, track.course);
            }
        }
    }

    /// The loops, with each trim of a given edge in that edge's final parameter.
    pub fn take_loops(&mut self, edges: &Edges, lengths: Lengths) -> Vec<Vec<Side>> {
        let chart = &self.chart;
        let matched = |(mut side, course): (Side, Course)| {
            let Source::Given(edge) = side.source else { return side };
            let Some(curve) = &edges.list[edge].curve else { return side };
            match (course, &chart.inverse) {
                (Course::Flat, Inverse::Affine { to_plane, .. }) => {
                    side.trim = curve.transformed(to_plane)
                }
                (Course::Iso { .. }, _) => {
                    let [start, end] = side.trim.range();
                    let piece = (curve.range() != [start, end]).then(|| curve.slice(start, end));
                    let curve = piece.as_ref().unwrap_or(curve);
                    let accuracy = lengths.accuracy.min(1e-3 * curve.size());
                    side.trim = match_parameter(chart, curve, &side.trim, accuracy);
                }
                _ => {}
            }
            side
        };
        self.loops.drain(..).map(|sides| sides.into_iter().map(matched).collect()).collect()
    }
}
