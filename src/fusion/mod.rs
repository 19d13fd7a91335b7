//! Intersects two models, and joins them smoothly where they pass through each other.
//!
//! 1. `search` encodes the patches, and `subdivision` finds pairs of cells that may meet.
//! 2. `seeding` finds points of the intersection in them, and `marching` follows each curve.
//! 3. `rails` sets curves back from it on both bodies, and `bridge` spans them.
//! 4. `tracks` lays curves onto faces, and `trimming` cuts the faces there.
//! 5. `joining` makes one part of what is left and the bridges.

mod body;
mod bridge;
mod descent;
mod error;
mod joining;
mod marching;
mod meeting;
mod options;
mod rails;
mod search;
mod seeding;
mod splitting;
mod subdivision;
mod tracks;
mod trimming;

pub use error::FusionError;
pub use options::FusionOptions;
pub(crate) use subdivision::{Seeds, subdivide};
pub use tracks::Track;

use crate::encoding::Batch;
use crate::{Curve, Model, Tessellator, Tolerance};
use body::Body;
use marching::Course;
use meeting::Meeting;
use search::Search;

/// A curve along which two models pass through each other.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Intersection {
    /// A cubic spline whose parameter is close to its arc length. It runs along the first model's
    /// normal crossed with the second's.
    pub curve: Curve,
    /// If it is not closed, both its ends lie on borders.
    pub closed: bool,
    /// For each model, the curve in the parameter planes of the faces that it crosses, in order.
    pub tracks: [Vec<Track>; 2],
}

impl Tessellator {
    /// The curves along which two models pass through each other. A relative tolerance is a share
    /// of the smaller model's diagonal.
    pub fn intersect(
        &mut self,
        models: [&Model; 2],
        tolerance: Tolerance,
    ) -> Result<Vec<Intersection>, FusionError> {
        let meeting = Meeting::new(bodies(models, [false; 2])?, tolerance)?;
        let describe = |Course { curve, closed, .. }| {
            let lay = |side: usize| tracks::lay(&meeting.bodies[side], &curve, meeting.accuracy);
            Ok(Intersection { tracks: [lay(0)?, lay(1)?], curve, closed })
        };
        self.courses(&meeting)?.into_iter().map(describe).collect()
    }

    /// Removes what each model buries of the other, trims both back from their intersection, and
    /// spans the gap with bicubic surfaces. The result has one part, and can be fused again.
    ///
    /// ```
    /// use trimtess::{Face, FaceSurface, Frame, FusionOptions, Model, Tessellator};
    ///
    /// let ball = |x| -> Result<Model, trimtess::GeometryError> {
    ///     let frame = Frame::new([x, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0])?;
    ///     Ok(Model::from_faces([Face::new(FaceSurface::sphere(&frame, 1.0)?)]))
    /// };
    /// let fused = Tessellator::cpu().fuse([&ball(0.0)?, &ball(1.5)?], &FusionOptions::default())?;
    /// assert_eq!(fused.parts()[0].open_edge_count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fuse(
        &mut self,
        models: [&Model; 2],
        options: &FusionOptions,
    ) -> Result<Model, FusionError> {
        options.validate()?;
        // What a model buries is what it would spare if it were inside out.
        let turned = [options.flipped[1], options.flipped[0]];
        let meeting = Meeting::new(bodies(models, turned)?, options.tolerance)?;
        let courses = self.courses(&meeting)?;
        if courses.is_empty() {
            return Err(FusionError::Apart);
        }
        let mut part = joining::join(&meeting, &courses, options)?;
        part.faces.iter_mut().for_each(|face| face.reversed ^= turned.contains(&true));
        Ok(part.into())
    }

    fn courses(&mut self, meeting: &Meeting) -> Result<Vec<Course>, FusionError> {
        let search = Search::new(meeting)?;
        seeding::courses(meeting, &search, self.subdivide(&search.batch)?)
    }
}

/// The batch in which [`subdivide`] looks for the intersections of two models.
pub(crate) fn batch_to_intersect(models: [&Model; 2]) -> Result<Batch, FusionError> {
    let meeting = Meeting::new(bodies(models, [false; 2])?, FusionOptions::default().tolerance)?;
    Ok(Search::new(&meeting)?.batch)
}

fn bodies(models: [&Model; 2], turned: [bool; 2]) -> Result<[Body; 2], FusionError> {
    let body = |model: usize| {
        Body::new(models[model], turned[model]).map_err(|cause| FusionError::Model { model, cause })
    };
    Ok([body(0)?, body(1)?])
}
