//! Compares what a part's meshes are held to with what is asked of them now.

use super::aims::Sights;
use super::meshes::Version;
use super::outlines::Extent;
use super::parts::{COARSE_MESHES, HeldPart, MAIN};
use super::placings::Bounds;
use super::recipes::Recipe;
use super::request::{Eye, Request};
use crate::Placement;
use crate::encoding::records::View;
use crate::encoding::{ChordLimits, view_of};
use glam::DVec3;
use std::sync::Arc;

/// The placements that a camera measures one by one. The others count by the nearest of them.
const MEASURED_PLACEMENTS: usize = 4;
/// When some faces of a part have passed their error, those past this share of it go along.
const NEARLY_STALE: f32 = 0.72;
/// A mesh is made coarser if that leaves this share of its triangles; and if memory is short, this.
const WASTEFUL: f64 = 0.25;
const WASTEFUL_WHEN_SHORT: f64 = 0.8;
/// An error over what is allowed stays finite, even for an eye that touches a part.
const MAX_SHARE: f32 = 1e9;
/// Fewer triangles are not worth a job.
const FEW_TRIANGLES: f64 = 1024.0;
/// A coarse mesh has at most this share of the triangles of the next finer one.
const COARSE_SHARE: f64 = 0.6;

/// What is to become of a part's main mesh.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) enum Wish {
    #[default]
    Nothing,
    Fresh,
    /// A fresh one, because it would be smaller.
    Smaller,
    /// New aims for some faces, each with its error over what is allowed.
    Refreshed(Vec<(f32, usize)>),
    Mended,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Need {
    serial: u64,
    /// The part's cameras, in its own coordinates.
    pub views: Vec<View>,
    /// The error of the main mesh over what is allowed. Without a mesh, the part's size is the error.
    pub share: f32,
    pub wish: Wish,
    /// By coarse mesh: whether it is missing, or has faults to mend.
    pub coarse: [bool; COARSE_MESHES],
}

fn extent_of(bounds: &Bounds, origin: DVec3) -> Extent {
    Extent::around([bounds.low - origin, bounds.high - origin]).unwrap_or_default()
}

impl HeldPart {
    /// An eye in the scene's coordinates, from the middle of the part's placements.
    fn world_view(&self, (camera, pixels): &Eye) -> Option<(View, &Bounds, DVec3)> {
        let all = self.placings.bounds()?;
        let middle = all.low.midpoint(all.high);
        Some((view_of(camera, *pixels, &Placement::IDENTITY, middle), all, middle))
    }

    fn views_from(&self, eye: &Eye) -> Vec<View> {
        let placements = &self.placings.placements;
        let from = |index: usize| view_of(&eye.0, eye.1, &placements[index], self.origin);
        let world = (placements.len() > MEASURED_PLACEMENTS).then(|| self.world_view(eye));
        let Some((world, _, middle)) = world.flatten() else {
            return (0..placements.len()).map(from).collect();
        };
        let (nearest, rest) = self.placings.nearest(MEASURED_PLACEMENTS, |bounds| {
            f64::from(world.least_in(&extent_of(bounds, middle))) / bounds.stretches[1]
        });
        nearest.into_iter().map(from).chain(rest.map(|rest| View::uniform(rest as f32))).collect()
    }

    pub fn is_assessed(&self, request: &Request) -> bool {
        self.need.as_ref().is_some_and(|need| need.serial == request.serial)
    }

    /// Brings `need` up to date.
    pub fn assess(&mut self, request: &Request) {
        let relief = request.relief * self.relief;
        let eyes = request.own_eye().into_iter().chain(request.views.iter().copied());
        let views = eyes.flat_map(|(camera, pixels)| self.views_from(&(camera, pixels * relief)));
        let mut need = Need { serial: request.serial, views: views.collect(), ..Need::default() };
        (need.share, need.wish) = match &self.main().shown {
            Some(shown) => self.judge(shown, request, &need.views),
            None => (self.size_over_tolerance(request, &need.views), Wish::Fresh),
        };
        if need.wish != Wish::Smaller && self.main().is_at_rest() {
            self.thrift = request.thrift;
        }
        if self.refusal.is_some() {
            need.wish = Wish::Nothing;
        } else if need.wish == Wish::Nothing && self.main().is_at_rest() {
            need.coarse = self.missing_coarse_meshes(request, &need.views);
        }
        self.need = Some(need);
    }

    /// The error of an assessed part's main mesh, over the tolerance as it was asked for.
    pub fn excess(&self, request: &Request) -> f64 {
        let share = self.need.as_ref().map_or(0.0, |need| f64::from(need.share));
        let excess = match self.allowed_distance(request).zip(request.distance) {
            Some(_) if self.main().shown.is_none() => self.size_over_tolerance(request, &[]).into(),
            Some((allowed, asked)) => share * allowed * self.placings.stretch() / asked,
            None => share * request.relief * self.relief,
        };
        if excess > 1.0001 { excess } else { 1.0 }
    }

    fn size_over_tolerance(&self, request: &Request, views: &[View]) -> f32 {
        let extent = &self.outlines.extent;
        let on_screen = views.iter().map(|view| view.least_in(extent)).reduce(f32::min);
        let allowed = on_screen.or(self.allowed_distance(request).map(|allowed| allowed as f32));
        let share = 2.0 * extent.half.length() / allowed.unwrap_or(f32::MAX);
        if share > 1.0 { share.min(MAX_SHARE) } else { 1.0 }
    }

    fn judge(&self, shown: &Version, request: &Request, views: &[View]) -> (f32, Wish) {
        let Version { recipe, suspects, .. } = shown;
        let (mut share, mut stale) = (1.0, Vec::new());
        let stretch = self.placings.stretch() / recipe.budget.stretch;
        let mut is_outdated = recipe.style != request.style
            || recipe.deformed_for.is_some() != self.is_deformed
            || (request.options.max_edge.is_finite() && stretch > 1.0001);
        if let Some(allowed) = self.allowed_distance(request) {
            let held = if recipe.aims.is_empty() { recipe.budget.tolerance } else { self.coarsest };
            share = if recipe.expected.is_empty() { 0.0 } else { (held / allowed) as f32 };
            is_outdated |= share > 1.0001;
        } else if let Some(deformed_for) = &recipe.deformed_for {
            is_outdated |= deformed_for != views;
        } else if !recipe.aims.is_empty() {
            (share, stale) = self.stale_faces(recipe, views);
        } else if !recipe.expected.is_empty() {
            let allowed = recipe.sights(views).least(|view| view.least_in(&self.outlines.extent));
            share = (recipe.budget.tolerance as f32 / allowed).min(MAX_SHARE);
        }
        let wish = if is_outdated || recipe.is_stopgap {
            Wish::Fresh
        } else if self.could_be_smaller(shown, request, views, stale.is_empty()) {
            Wish::Smaller
        } else if !stale.is_empty() {
            Wish::Refreshed(stale)
        } else if !suspects.is_empty() {
            Wish::Mended
        } else {
            Wish::Nothing
        };
        (share, wish)
    }

    /// The largest error over what is allowed, and if that passes 1, the faces to give new aims.
    pub fn stale_faces(&self, recipe: &Recipe, views: &[View]) -> (f32, Vec<(f32, usize)>) {
        let sights = recipe.sights(views);
        let shown = self.main().shown.as_ref();
        let share_of = |sights: &Sights, face: usize| {
            let (aim, outline) = (&recipe.aims[face], &self.outlines.faces[face]);
            let is_measured = |shown: &&Version| {
                shown.recipe.aims.get(face).is_some_and(|old| Arc::ptr_eq(&old.views, &aim.views))
            };
            let finest = shown.filter(is_measured).map_or(0.0, |shown| shown.pieces[face].finest);
            recipe.aimed_extent(outline).map_or(0.0, |extent| sights.share(aim, extent, finest))
        };
        let faces = 0..recipe.aims.len();
        let shares: Vec<_> = faces.clone().map(|face| share_of(&sights, face)).collect();
        let worst = shares.iter().copied().fold(0.0, f32::max);
        if worst <= 1.0 {
            return (worst, Vec::new());
        }
        // A face that is about to come on screen counts as nearly stale.
        let wide = sights.widened(0.0);
        let soon = |(face, share): (usize, f32)| match recipe.aims[face].is_uniform() {
            true => (share.max(share_of(&wide, face).min(1.0)), face),
            false => (share, face),
        };
        (worst, faces.zip(shares).map(soon).filter(|stale| stale.0 > NEARLY_STALE).collect())
    }

    /// What is off screen keeps its detail, unless the scene has called for thrift.
    fn could_be_smaller(
        &self,
        Version { recipe, pieces, .. }: &Version,
        request: &Request,
        views: &[View],
        is_fine_enough: bool,
    ) -> bool {
        let held = recipe.triangles();
        if self.thrift != request.thrift {
            let mut vertices = pieces.iter().filter_map(|piece| piece.vertices.as_ref());
            let fresh = self.fresh_recipe(request, views).map_or(held, |fresh| fresh.triangles());
            return fresh < WASTEFUL_WHEN_SHORT * held
                || vertices.any(|vertices| vertices.end() > request.vertex_limit);
        } else if held < FEW_TRIANGLES || self.is_deformed || !is_fine_enough {
            return false;
        }
        if let Some(allowed) = self.allowed_distance(request) {
            return recipe.budget.tolerance < WASTEFUL * allowed;
        }
        let sights = recipe.sights(views);
        let mut fresh = self.outlines.faces.iter().map(|outline| {
            let step = sights.step_for(sights.least(|view| view.least_on_screen(&outline.extent)));
            outline.triangles(&recipe.limits(step.into()))
        });
        let mut sum = 0.0;
        !fresh.any(|triangles| {
            sum += triangles;
            sum > WASTEFUL * held
        })
    }

    /// Those that some placement may be drawn with, and that are much smaller than the next finer.
    fn missing_coarse_meshes(&mut self, request: &Request, views: &[View]) -> [bool; MAIN] {
        let mut missing = [false; COARSE_MESHES];
        let is_plain = !self.is_deformed && self.part().facets.is_empty();
        let shown = self.meshes[MAIN].shown.as_ref();
        let Some(shown) =
            shown.filter(|_| is_plain && !request.is_short && !request.views.is_empty())
        else {
            return missing;
        };
        let extent = &self.outlines.extent;
        let least = |views: &[View], of: fn(&View, &Extent) -> f32| {
            views.iter().map(|view| f64::from(of(view, extent))).fold(f64::MAX, f64::min)
        };
        let range_of = |eye: &Eye| {
            let (world, all, middle) = self.world_view(eye)?;
            let (placed, least) =
                (extent_of(all, middle), least(&self.views_from(eye), View::least_on_screen));
            let most = f64::from(world.most_on_screen(&placed)) / all.stretches[0];
            let most = if self.placings.placements.len() > 1 { most } else { least };
            world.may_see(&placed).then_some([least, most])
        };
        let ranges: Vec<_> = request.views.iter().filter_map(range_of).collect();
        let finest = self.allowed_distance(request).unwrap_or(least(views, View::least_on_screen));
        let known = self.coarse_triangles.filter(|known| known.0 == request.style);
        let estimate = |level| {
            let limits =
                ChordLimits { distance: self.coarse_tolerance(level), ..shown.recipe.limits(0.0) };
            self.outlines.faces.iter().map(|outline| outline.triangles(&limits)).sum()
        };
        let triangles = known.map_or_else(|| std::array::from_fn(estimate), |known| known.1);
        let mut finer = shown.recipe.triangles();
        for level in (0..COARSE_MESHES).rev() {
            let tolerance = self.coarse_tolerance(level);
            let is_picked = |&[least, most]: &[f64; 2]| {
                tolerance <= most && (level == 0 || 4.0 * tolerance > least)
            };
            if tolerance >= 2.0 * finest
                && triangles[level] <= COARSE_SHARE * finer
                && ranges.iter().any(is_picked)
            {
                let held = self.meshes[level].shown.as_ref();
                missing[level] = held.is_none_or(|held| !held.suspects.is_empty());
                finer = triangles[level];
            }
        }
        self.coarse_triangles = Some((request.style, triangles));
        missing
    }
}
