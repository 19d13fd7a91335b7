//! Loose faces: whole surfaces, bounded planes (108), and bounded (143) and trimmed (144) surfaces.

use super::agreement::{discrepancy, prefers_parametric};
use super::entity::{Entity, Fault};
use super::file::File;
use super::surfaces::Support;
use crate::geometry::Curve;
use crate::model::{Face, Trim};
use glam::DAffine3;

/// A stretch of a loop, as a file gives it: in space, in the parameter plane, or both.
struct Stretch {
    spatial: Result<Vec<Curve>, Fault>,
    parametric: Result<Vec<Curve>, Fault>,
}

/// Which of a loop's two forms is used where a file has both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Attempt {
    First,
    /// The face could not be built from the form that came first.
    Second,
}

impl File {
    /// The surface entity that a face entity lies on.
    pub fn surface_of<'a>(&'a self, face: &'a Entity) -> Result<&'a Entity, Fault> {
        match face.kind {
            143 | 402 => self.follow(face, if face.kind == 143 { 2 } else { 3 }),
            144 | 510 => self.follow(face, 1),
            _ => Ok(face),
        }
    }

    pub fn loose_face(
        &self,
        entity: &Entity,
        outer: &DAffine3,
        attempt: Attempt,
    ) -> Result<Face, Fault> {
        self.charge_reading(entity)?;
        let surface = self.surface_of(entity)?;
        let is_surface = surface.number == entity.number;
        let map = if is_surface { *outer } else { *outer * self.transform(entity)? };
        let (bounds, holes) = self.loops(entity, surface)?;
        let support = self.support(surface, &map, bounds.is_empty())?;
        let mut face =
            Face::new(support.surface.clone()).reversed(support.against != support.mirrored);
        let roles = bounds.into_iter().map(|bound| (bound, false));
        for (boundary, is_hole) in roles.chain(holes.into_iter().map(|hole| (hole, true))) {
            let (trims, discrepancy) = self.trims(boundary, &support, &map, attempt)?;
            face = if is_hole { face.hole(trims) } else { face.bound(trims) };
            face.slack = face.slack.max(discrepancy);
        }
        Ok(face)
    }

    /// The loops that bound a face, and those known to be holes.
    fn loops<'a>(
        &'a self,
        face: &'a Entity,
        surface: &'a Entity,
    ) -> Result<(Vec<&'a Entity>, Vec<&'a Entity>), Fault> {
        let list = |count: usize, first: usize| {
            (first..first + face.count(count)?)
                .map(|index| self.follow(face, index))
                .collect::<Result<Vec<_>, _>>()
        };
        let (mut bounds, holes) = match face.kind {
            143 => (list(3, 4)?, Vec::new()),
            144 => (self.follow_optional(face, 4)?.into_iter().collect(), list(3, 5)?),
            402 => (Vec::new(), list(2, 4)?),
            _ => (Vec::new(), Vec::new()),
        };
        if bounds.is_empty() && surface.kind == 108 {
            bounds.push(surface);
        }
        Ok((bounds, holes))
    }

    /// A loop in one of its forms, and how far the other form is from it.
    fn trims(
        &self,
        boundary: &Entity,
        support: &Support,
        outer: &DAffine3,
        attempt: Attempt,
    ) -> Result<(Vec<Trim>, f64), Fault> {
        let (spatial, parametric): (Vec<_>, Vec<_>) = self
            .stretches(boundary, outer)?
            .into_iter()
            .map(|stretch| (stretch.spatial, stretch.parametric))
            .unzip();
        let whole = |stretches: Vec<Result<Vec<Curve>, Fault>>| {
            let mut curves = stretches.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
            curves.retain(|curve| curve.size() > 0.0);
            // The face is turned, and must stay on the left.
            if support.mirrored {
                curves = backwards(&curves);
            }
            Ok::<_, Fault>(Some(curves).filter(|curves| !curves.is_empty()))
        };
        let in_plane = |curves: Vec<Curve>| curves.into_iter().map(Trim::parametric).collect();
        let in_space = |curves: Vec<Curve>| curves.into_iter().map(Trim::spatial).collect();
        match (whole(spatial), if support.parametrised { whole(parametric) } else { Ok(None) }) {
            (Ok(Some(spatial)), Ok(Some(parametric))) => {
                let discrepancy = discrepancy(support, &parametric, &spatial);
                let asks = if boundary.kind == 141 {
                    boundary.optional(2) == Ok(2.0)
                } else {
                    boundary.optional(5) == Ok(1.0)
                };
                let drawn = discrepancy.is_some_and(|by| prefers_parametric(support, by, asks));
                let drawn = drawn == (attempt == Attempt::First);
                let trims = if drawn { in_plane(parametric) } else { in_space(spatial) };
                Ok((trims, discrepancy.unwrap_or(0.0)))
            }
            (Ok(Some(spatial)), _) => Ok((in_space(spatial), 0.0)),
            (_, Ok(Some(parametric))) => Ok((in_plane(parametric), 0.0)),
            (Err(fault), _) | (_, Err(fault)) => Err(fault),
            _ => Err(boundary.fault("has no curve that can bound its surface")),
        }
    }

    fn stretches(&self, boundary: &Entity, outer: &DAffine3) -> Result<Vec<Stretch>, Fault> {
        let (boundary, outer) = match boundary.kind {
            108 => {
                let unbounded = || boundary.fault("is a plane with no bounding curve");
                (
                    self.follow_optional(boundary, 5)?.ok_or_else(unbounded)?,
                    *outer * self.transform(boundary)?,
                )
            }
            _ => (boundary, *outer),
        };
        self.charge_reading(boundary)?;
        let map = outer * self.transform(boundary)?;
        let spatial = |index: usize| self.curves_at(boundary, index, &map);
        let parametric = |index: usize| self.parameter_curves(boundary, index);
        match boundary.kind {
            142 => Ok(vec![Stretch { spatial: spatial(4), parametric: parametric(3) }]),
            141 => {
                let (mut stretches, mut index) = (Vec::new(), 5);
                for _ in 0..boundary.count(4)? {
                    let mut spatial = spatial(index);
                    if boundary.real(index + 1)? == 2.0 {
                        spatial = spatial.map(|curves| backwards(&curves));
                    }
                    let pointers = index + 3..index + 3 + boundary.count(index + 2)?;
                    index = pointers.end;
                    let parametric = pointers.map(parametric).collect::<Result<Vec<_>, _>>();
                    stretches.push(Stretch {
                        spatial,
                        parametric: parametric.map(|lists| lists.concat()),
                    });
                }
                Ok(stretches)
            }
            _ => {
                let pieces = self.pieces(boundary, &outer)?;
                let spatial = Ok(pieces.into_iter().map(|piece| piece.curve).collect());
                Ok(vec![Stretch { spatial, parametric: Ok(Vec::new()) }])
            }
        }
    }

    /// The pieces of the curve that a parameter points to, or none if it is 0.
    fn curves_at(&self, from: &Entity, index: usize, map: &DAffine3) -> Result<Vec<Curve>, Fault> {
        let Some(curve) = self.follow_optional(from, index)? else { return Ok(Vec::new()) };
        Ok(self.pieces(curve, map)?.into_iter().map(|piece| piece.curve).collect())
    }

    pub fn parameter_curves(&self, from: &Entity, index: usize) -> Result<Vec<Curve>, Fault> {
        self.curves_at(from, index, &DAffine3::from_scale(glam::DVec3::new(1.0, 1.0, 0.0)))
    }
}

fn backwards(curves: &[Curve]) -> Vec<Curve> {
    curves.iter().rev().map(Curve::reversed).collect()
}
