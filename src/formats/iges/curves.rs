//! Curve entities as NURBS curves.

use super::conics;
use super::entity::{Entity, Fault};
use super::file::File;
use crate::geometry::{Curve, GeometryError, Knots};
use glam::{DAffine3, DVec3};
use std::f64::consts::TAU;

/// How many entities one composite curve may unfold into.
const MAX_MEMBERS: usize = 1 << 16;
/// An angle more turns than this from its arc is damage. Turned back, its trim would be a scribble.
const MAX_TURNS: f64 = 2.0;

/// How the parameter that IGES gives a curve relates to that of its NURBS form. They share a range.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Pace {
    Same,
    /// The angle of a circle or an ellipse.
    Angle,
    /// The angle of a hyperbola, whose NURBS parameter is linear in the tangent of its half.
    HalfTangent,
}

impl Pace {
    fn convert(self, range @ [start, end]: [f64; 2], t: f64) -> f64 {
        let tangent = |angle: f64| (angle / 2.0).tan();
        match self {
            Self::Same => t,
            Self::Angle => {
                // Writers differ on the turn in which an arc's angles lie.
                let is_open = end - start < TAU - 0.1;
                let turns = if is_open { ((start.midpoint(end) - t) / TAU).round() } else { 0.0 };
                Curve::arc_parameter(range, t + turns.clamp(-MAX_TURNS, MAX_TURNS) * TAU)
            }
            Self::HalfTangent => {
                let share = (tangent(t) - tangent(start)) / (tangent(end) - tangent(start));
                start + (end - start) * share
            }
        }
    }
}

/// A curve that is not composite.
#[derive(Debug, Clone)]
pub(super) struct Piece {
    pub curve: Curve,
    pub pace: Pace,
}

/// The paces of a curve's pieces, each with the range that it covers.
#[derive(Debug, Clone)]
pub(super) struct Paces(pub Vec<(Pace, [f64; 2])>);

impl Paces {
    /// The NURBS parameter of the place that IGES calls `t`.
    pub fn convert(&self, t: f64) -> f64 {
        let later = self.0.partition_point(|(_, range)| range[0] <= t);
        self.0.get(later.saturating_sub(1)).map_or(t, |&(pace, range)| pace.convert(range, t))
    }

    pub fn is_identity(&self) -> bool {
        self.0.iter().all(|&(pace, _)| pace == Pace::Same)
    }
}

impl File {
    /// The pieces of a curve in order, moved by their matrices and then by `map`.
    pub fn pieces(&self, entity: &Entity, map: &DAffine3) -> Result<Vec<Piece>, Fault> {
        let mut pieces = Vec::new();
        let mut pending = vec![(entity, *map, 0)];
        let mut unfolded = 0;
        while let Some((next, outer, depth)) = pending.pop() {
            if depth > self.max_depth {
                return Err(self.too_deep(next));
            }
            self.charge_reading(next)?;
            let map = outer * self.transform(next)?;
            let members = match next.kind {
                102 => 2..2 + next.count(1)?,
                142 => 4..5,
                116 | 132 => continue,
                _ => {
                    let Piece { curve, pace } = piece(next)?;
                    let curve = curve.transformed(&map);
                    if !curve.size().is_finite() {
                        return Err(next.fault("has coordinates that are too large"));
                    }
                    pieces.push(Piece { curve, pace });
                    continue;
                }
            };
            unfolded += members.len();
            if unfolded > MAX_MEMBERS {
                return Err(entity.fault(format_args!("has more than {MAX_MEMBERS} members")));
            }
            for index in members.rev() {
                pending.push((self.follow(next, index)?, map, depth + 1));
            }
        }
        Ok(pieces)
    }

    /// A curve as one spline over the range that IGES gives it.
    pub fn curve(&self, entity: &Entity, map: &DAffine3) -> Result<(Curve, Paces), Fault> {
        let pieces = self.pieces(entity, map)?;
        let mut end = if entity.kind == 102 { Some(0.0) } else { None };
        let (mut curves, mut paces) = (Vec::new(), Vec::new());
        for Piece { curve, pace } in pieces {
            let [low, high] = curve.range();
            let range = end.map_or([low, high], |start| [start, start + (high - low)]);
            end = Some(range[1]);
            curves.push(if range == [low, high] { curve } else { curve.with_range(range) });
            paces.push((pace, range));
        }
        Ok((Curve::join(&curves).map_err(|error| entity.invalid(error))?, Paces(paces)))
    }
}

fn piece(entity: &Entity) -> Result<Piece, Fault> {
    let curve = match entity.kind {
        100 => return conics::circular_arc(entity),
        104 => return conics::conic_arc(entity),
        106 => polyline(entity)?,
        110 => Curve::line(entity.array(1)?, entity.array(4)?),
        112 => cubic_spline(entity)?,
        126 => b_spline(entity)?,
        _ => return Err(entity.fault("is not a type of curve that is read")),
    };
    Ok(Piece { curve: curve.map_err(|error| entity.invalid(error))?, pace: Pace::Same })
}

/// The parameters may be unreadable, or be readable and describe no curve.
type Built = Result<Result<Curve, GeometryError>, Fault>;

fn polyline(entity: &Entity) -> Built {
    let count = entity.count(2)?;
    let mut points: Vec<[f64; 3]> = match entity.real(1)? {
        1.0 => {
            let z = entity.real(3)?;
            entity.reals(4, 2 * count)?.chunks(2).map(|pair| [pair[0], pair[1], z]).collect()
        }
        2.0 => entity.points(3, count)?,
        _ => entity.points(3, 2 * count)?.into_iter().step_by(2).collect(),
    };
    if entity.form == 63 && points.first() != points.last() {
        points.push(points[0]);
    }
    Ok(Curve::polyline(&points))
}

/// The Bézier points of the cubic with these coefficients, over 0 to `width`.
pub(super) fn cubic_points([a, b, c, d]: [DVec3; 4], width: f64) -> [DVec3; 4] {
    let (b, c, d) = (b * width, c * width.powi(2), d * width.powi(3));
    [a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + d]
}

fn cubic_spline(entity: &Entity) -> Built {
    let count = entity.count(4)?;
    let breaks = entity.reals(5, count + 1)?;
    let mut points = Vec::new();
    for (pair, terms) in breaks.windows(2).zip(entity.reals(6 + count, 12 * count)?.chunks(12)) {
        let term = |power: usize| DVec3::new(terms[power], terms[4 + power], terms[8 + power]);
        // The joint is the next segment's constant term, which carries the least rounding.
        points.pop();
        points
            .extend(cubic_points([0, 1, 2, 3].map(term), pair[1] - pair[0]).map(<[f64; 3]>::from));
    }
    Ok(Curve::new(3, &Knots::of_breaks(3, breaks).values, &points, None))
}

/// Writers of polynomial splines may leave the weights at zero.
pub(super) fn weights(values: &[f64], polynomial: bool) -> Option<&[f64]> {
    let uniform = values.windows(2).all(|pair| pair[0] == pair[1]);
    (!(uniform && polynomial)).then_some(values)
}

/// The part of `whole` that an entity declares at parameter `index`, if that is a proper part.
pub(super) fn declared_range(entity: &Entity, index: usize, whole: [f64; 2]) -> [f64; 2] {
    let Ok([start, end]) = entity.array(index) else { return whole };
    let rounding = 1e-7 * (whole[1] - whole[0]);
    let start = if start > whole[0] + rounding { start } else { whole[0] };
    let end = if end < whole[1] - rounding { end } else { whole[1] };
    if start < end { [start, end] } else { whole }
}

fn b_spline(entity: &Entity) -> Built {
    let (count, degree) = (entity.count(1)? + 1, entity.count(2)?);
    let knots = entity.reals(7, count + degree + 1)?;
    let first = 7 + knots.len();
    let weights = weights(entity.reals(first, count)?, entity.flag(5)?);
    let whole = Curve::new(degree, knots, &entity.points(first + count, count)?, weights);
    Ok(whole.map(|whole| match declared_range(entity, first + 4 * count, whole.range()) {
        range if range == whole.range() => whole,
        [start, end] => whole.slice(start, end),
    }))
}
