//! How a part's tolerance is shared out, and where its f32 coordinates are measured from.

use super::neighbours::EdgeFaces;
use super::records::View;
use super::views::{corners_of, views_of};
use crate::model::SewnFace;
use crate::{Error, Model, Options, Part, Placement, Tolerance};
use glam::DVec3;
use std::sync::Arc;

/// The rounding error of a vertex, over the largest coordinate.
const ROUNDING: f64 = 3.0 * f32::EPSILON as f64;
/// The largest share of the tolerance that rounding may take.
const ROUNDING_SHARE: f64 = 0.25;
/// With a tolerance in pixels, the distance allowed far away or off screen, over a part's diagonal.
pub(crate) const COARSEST: f64 = 0.02;
/// The longest edge of an even mesh that nothing else limits, over its part's diagonal.
const LONGEST_EVEN_EDGE: f64 = 0.05;

/// What a face is held to in one attempt.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Strictness {
    /// The share of the tolerance that it gets. Below 1, error along the surface counts too.
    pub share: f64,
    /// The share of that which its chords get. The rest is room for slivers that face backwards.
    chords: f64,
}

/// A face with a fault is meshed again. Chords shrink first and fastest, since they cost few
/// triangles and mend most slivers. The last attempts are for a face that is much narrower than the
/// tolerance, whose cells the earlier ones leave as they were.
const ATTEMPTS: [Strictness; 9] = [
    Strictness { share: 1.0, chords: 0.96 },
    Strictness { share: 1.0, chords: 0.25 },
    Strictness { share: 0.5, chords: 0.25 },
    Strictness { share: 0.25, chords: 0.125 },
    Strictness { share: 0.125, chords: 1.0 / 16.0 },
    Strictness { share: 0.125, chords: 1.0 / 128.0 },
    Strictness { share: 1.0 / 32.0, chords: 0.5 },
    Strictness { share: 1.0 / 128.0, chords: 0.5 },
    Strictness { share: 1.0 / 512.0, chords: 0.5 },
];
/// The attempts that are made whatever they cost.
const SURE_ATTEMPTS: usize = 6;

/// The limits for one part, in its own units.
#[derive(Debug, Clone, Default)]
pub(crate) struct PartBudget {
    pub origin: DVec3,
    pub tolerance: f64,
    /// By face, where some have a tolerance of their own; and where some are meshed more finely
    /// than they must be. Else empty.
    pub face_tolerances: Vec<f64>,
    pub face_aims: Vec<f64>,
    /// Whether `tolerance` is the finest that the part's size allows, and not the one asked for.
    pub is_coarsened: bool,
    pub max_edge: f64,
    /// By face, where some have a shorter limit. Else empty.
    pub face_max_edges: Vec<f64>,
    pub rounding: f64,
    pub appearance: bool,
    /// The largest factor by which a placement enlarges the part.
    pub stretch: f64,
    /// By face: how often its mesh has been found faulty. Each time, it is held to less.
    pub attempts: Vec<u8>,
    /// The camera from each placement, if the tolerance is in pixels.
    pub views: Arc<[View]>,
    /// By face, where some are still meshed for an earlier camera. Else empty.
    pub face_views: Vec<Arc<[View]>>,
    pub edge_faces: EdgeFaces,
}

pub(crate) fn box_of(part: &Part) -> [DVec3; 2] {
    let points = || part.extremes.iter().chain(&part.vertices).copied();
    [points().reduce(DVec3::min), points().reduce(DVec3::max)].map(Option::unwrap_or_default)
}

/// The placements of each part.
pub(crate) fn placements_of(model: &Model) -> Vec<Vec<Placement>> {
    let mut placements = vec![Vec::new(); model.parts.len()];
    model.placed_parts().into_iter().for_each(|(part, placement)| placements[part].push(placement));
    placements
}

/// The tolerance in the model's units, unless it is in pixels or each part has its own.
pub(crate) fn distance_of(model: &Model, options: &Options) -> Option<f64> {
    match options.tolerance {
        Tolerance::Absolute(distance) => Some(distance),
        Tolerance::Relative(share) => Some(share * model.diagonal()),
        Tolerance::PerPart { .. } | Tolerance::Pixels { .. } => None,
    }
}

pub(crate) fn stretch_of(placements: &[Placement]) -> f64 {
    let stretch = placements.iter().map(Placement::stretch).fold(0.0, f64::max);
    if stretch > 0.0 { stretch } else { 1.0 }
}

impl PartBudget {
    /// Without a `fixed_origin`, the origin is zero where that is precise enough.
    pub fn new(
        part: &Part,
        options: &Options,
        distance: Option<f64>,
        placements: &[Placement],
        fixed_origin: Option<DVec3>,
    ) -> Result<Self, Error> {
        let ([low, high], stretch) = (box_of(part), stretch_of(placements));
        let distance = distance.or(options.tolerance.of_part(stretch * low.distance(high)));
        let tolerance =
            distance.map_or(COARSEST * low.distance(high), |distance| distance / stretch);
        let reach_from =
            |origin: DVec3| (low - origin).abs().max((high - origin).abs()).max_element();
        let (centre, reach) = ((low + high) / 2.0, reach_from(DVec3::ZERO));
        let is_near = reach <= 8.0 * reach_from(centre) && reach * ROUNDING <= 0.05 * tolerance;
        let origin = fixed_origin.unwrap_or(if is_near { DVec3::ZERO } else { centre });
        let rounding = reach_from(origin) * ROUNDING;
        if rounding > ROUNDING_SHARE * tolerance && !part.faces.is_empty() {
            let (part, tolerance) = (part.name.clone(), tolerance * stretch);
            let smallest = 1.001 * stretch * rounding / ROUNDING_SHARE;
            return Err(Error::ToleranceTooFine { part, tolerance, smallest });
        }
        let longest =
            if options.even { LONGEST_EVEN_EDGE * low.distance(high) } else { f64::INFINITY };
        let max_edge =
            if options.max_edge.is_finite() { options.max_edge / stretch } else { longest };
        let attempts = vec![0; part.faces.len()];
        let mut budget = Self {
            origin,
            tolerance,
            max_edge,
            rounding,
            appearance: options.appearance,
            stretch,
            attempts,
            ..Self::default()
        };
        budget.aim([low, high], options, placements);
        Ok(budget)
    }

    /// One for each part. A part that is too large for the tolerance gets the finest that it allows,
    /// unless all are.
    pub fn of_parts(
        model: &Model,
        options: &Options,
        distance: Option<f64>,
    ) -> Result<Vec<Self>, Error> {
        let (mut budgets, mut refusal, mut any_fits) = (Vec::new(), None, false);
        for (part, placements) in model.parts.iter().zip(placements_of(model)) {
            let budget_for = |distance| Self::new(part, options, distance, &placements, None);
            budgets.push(match budget_for(distance) {
                Err(error @ Error::ToleranceTooFine { smallest, .. }) => {
                    refusal.get_or_insert(error);
                    Self { is_coarsened: true, ..budget_for(Some(smallest))? }
                }
                budget => {
                    any_fits |= part.face_count() > 0 && !placements.is_empty();
                    budget?
                }
            });
        }
        refusal.filter(|_| !any_fits).map_or(Ok(budgets), Err)
    }

    /// Takes the camera of `options`, if it has one. `bounds` is the part's box.
    pub fn aim(&mut self, bounds: [DVec3; 2], options: &Options, placements: &[Placement]) {
        if let Tolerance::Pixels { pixels, camera } = &options.tolerance {
            let corners = corners_of(bounds.map(|corner| corner - self.origin));
            self.views = views_of(camera, *pixels, placements, self.origin, &corners).into();
        }
    }

    pub fn views_of_face(&self, face: usize) -> &Arc<[View]> {
        self.face_views.get(face).unwrap_or(&self.views)
    }

    pub fn tolerance_of(&self, face: usize) -> f64 {
        self.face_tolerances.get(face).copied().unwrap_or(self.tolerance)
    }

    pub fn aim_of(&self, face: usize) -> f64 {
        self.face_aims.get(face).copied().unwrap_or(self.tolerance_of(face))
    }

    pub fn max_edge_of(&self, face: usize) -> f64 {
        self.face_max_edges.get(face).copied().unwrap_or(self.max_edge)
    }

    /// Returns whether that lowers the limit of a face that the passes mesh.
    pub fn limit_edges(&mut self, face: usize, longest: f64) -> bool {
        self.face_max_edges.resize(self.attempts.len(), self.max_edge);
        let limit = self.face_max_edges.get_mut(face).filter(|limit| longest < **limit);
        limit.map(|limit| *limit = longest).is_some()
    }

    /// Holds a face to stricter bounds from now on. Returns false if that has been tried enough.
    pub fn tighten(&mut self, face: usize) -> bool {
        let can_retry = usize::from(self.attempts[face]) + 1 < SURE_ATTEMPTS;
        self.attempts[face] += u8::from(can_retry);
        can_retry
    }

    /// Goes on where [`Self::tighten`] has stopped, as far as rounding allows.
    pub fn tighten_further(&mut self, face: usize) -> bool {
        let can_retry = ATTEMPTS
            .get(usize::from(self.attempts[face]) + 1)
            .is_some_and(|next| self.rounding <= ROUNDING_SHARE * next.share * self.tolerance);
        self.attempts[face] += u8::from(can_retry);
        can_retry
    }

    /// How far the face stands off its edges and, if it was fitted, off the true surface.
    pub fn offset(face: &SewnFace) -> f64 {
        face.loops.iter().flatten().map(|edge_use| edge_use.gap).fold(0.0, f64::max)
            + face.fit_error
    }

    /// Two faces that each stand this far off their edge are a whole tolerance apart.
    pub fn largest_charged_offset(&self) -> f64 {
        self.tolerance / 2.0
    }

    pub fn strictness(&self, face: usize) -> Strictness {
        ATTEMPTS[usize::from(self.attempts[face])]
    }

    /// What is left for chords and cells of a face that stands `offset` off.
    pub fn remainder(&self, face: usize, offset: f64) -> f64 {
        let aim = self.aim_of(face);
        (aim - offset.min(aim / 2.0) - self.rounding) * self.strictness(face).share
    }

    /// The tolerance of a face's chords over that of its cells. It stays above the rounding noise.
    pub fn chord_share(&self, face: usize, offset: f64) -> f64 {
        let least = self.rounding / self.remainder(face, offset);
        self.strictness(face).chords.max(least).min(ATTEMPTS[0].chords)
    }
}
