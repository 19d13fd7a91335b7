//! What each face of a mesh is held to. Faces agree on their edges as long as their recipes stand.

use super::aims::{Aim, Sights};
use super::outlines::{Extent, Outline};
use super::parts::HeldPart;
use super::request::Request;
use crate::encoding::records::View;
use crate::encoding::{COARSEST, ChordLimits, PartBudget};
use crate::{Error, Placement, Tolerance};
use glam::{DAffine3, DVec3, Vec3};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The triangles that a camera sees of a curved face near it, times its distance allowed at 1.
const SEEN_TRIANGLES: f32 = 4.0;

#[derive(Debug, Clone)]
pub(super) struct Recipe {
    pub style: u64,
    pub budget: PartBudget,
    /// By face, if the tolerance is in pixels.
    pub aims: Vec<Aim>,
    /// By face: an estimate of its triangles.
    pub expected: Vec<f32>,
    /// The cameras, if the part is deformed on the device.
    pub deformed_for: Option<Vec<View>>,
    /// Whether it only stands in until there is time for a finer mesh.
    pub is_stopgap: bool,
    pub radians: f64,
    pub has_skirts: bool,
}

impl Recipe {
    pub fn limits(&self, distance: f64) -> ChordLimits {
        let distance = distance.min(self.budget.tolerance).max(4.0 * self.budget.rounding);
        ChordLimits { distance, radians: self.radians, length: self.budget.max_edge }
    }

    pub fn triangles(&self) -> f64 {
        self.expected.iter().map(|&count| f64::from(count)).sum()
    }

    pub fn sights(&self, views: &[View]) -> Sights {
        let (coarsest, floor) = (self.budget.tolerance as f32, 4.01 * self.budget.rounding as f32);
        Sights { views: views.to_vec(), coarsest, floor }
    }

    /// Around what a face's aim decides. A skirt is as wide as the tolerance on any face.
    pub fn aimed_extent<'a>(&self, outline: &'a Outline) -> Option<&'a Extent> {
        if self.has_skirts { Some(&outline.extent) } else { outline.curved.as_ref() }
    }

    fn set_aim(&mut self, face: usize, aim: Aim, expected: f64) {
        self.budget.face_views[face] = Arc::clone(&aim.views);
        (self.aims[face], self.expected[face]) = (aim, expected as f32);
    }

    /// A face whose distance varies is estimated by a few samples of its box.
    fn expect(&self, outline: &Outline, aim: &Aim, finest: f32) -> f64 {
        let at = |distance: f32| outline.triangles(&self.limits(distance.into()));
        let sights = self.sights(&aim.views);
        let sample = |k: u32| {
            let place = Vec3::new((k % 3) as f32, (k / 3 % 3) as f32, (k / 9) as f32) - 1.0;
            let Extent { centre, half } = outline.extent;
            let point = Extent { centre: centre + half * place * (2.0 / 3.0), half: Vec3::ZERO };
            at(sights.least(|view| view.least_in(&point)))
        };
        let slopes = aim.views.iter().map(|view| view.per_distance).filter(|&slope| slope > 0.0);
        let seen = slopes.map(|slope| f64::from(SEEN_TRIANGLES / slope)).sum::<f64>();
        let most = at(sights.least(|view| view.least_in(&outline.extent)).max(finest / 4.0));
        most.min((0..27).map(sample).sum::<f64>() / 27.0 + seen)
    }
}

impl HeldPart {
    /// In the part's units.
    pub fn uniform_recipe(&self, request: &Request, distance: f64) -> Result<Recipe, Error> {
        let (options, stretch) = (&request.options, self.placings.stretch());
        let scaled = [Placement(DAffine3::from_scale(DVec3::splat(stretch)))];
        let given = request.distance.map(|_| distance * stretch);
        let budget = PartBudget::new(self.part(), options, given, &scaled, Some(self.origin))?;
        let mut recipe = Recipe {
            style: request.style,
            budget,
            aims: Vec::new(),
            expected: Vec::new(),
            deformed_for: None,
            is_stopgap: false,
            radians: options.angle.to_radians(),
            has_skirts: options.skirts,
        };
        let (limits, faces) = (recipe.limits(distance), &self.outlines.faces);
        recipe.expected = faces.iter().map(|face| face.triangles(&limits) as f32).collect();
        if given.is_none() {
            let aim = Aim::uniform(distance.min(recipe.budget.tolerance) as f32);
            recipe.budget.face_views = vec![Arc::clone(&aim.views); faces.len()];
            recipe.aims = vec![aim; faces.len()];
        }
        Ok(recipe)
    }

    /// In the scene's units, if each part has a tolerance of its own.
    pub fn own_distance(&self, tolerance: Tolerance) -> Option<f64> {
        tolerance.of_part(self.placings.stretch() * self.coarsest / COARSEST)
    }

    /// In the scene's units, unless the tolerance is in pixels.
    pub fn asked_distance(&self, request: &Request) -> Option<f64> {
        self.own_distance(request.options.tolerance).or(request.distance)
    }

    /// The tolerance in the part's units, unless it is in pixels.
    pub fn allowed_distance(&self, request: &Request) -> Option<f64> {
        let asked = self.asked_distance(request)? / self.placings.stretch();
        let relieved = (asked * request.relief * self.relief).min(self.coarsest);
        Some(asked.max(relieved).max(self.least_distance / request.slack()))
    }

    /// For the main mesh as it should be now. `views` are the part's cameras.
    pub fn fresh_recipe(&self, request: &Request, views: &[View]) -> Result<Recipe, Error> {
        let distance = self.allowed_distance(request).map(|allowed| allowed * request.slack());
        let mut recipe = self.uniform_recipe(request, distance.unwrap_or(f64::MAX))?;
        let least = self.least_distance * self.placings.stretch();
        recipe.budget.is_coarsened =
            self.asked_distance(request).is_some_and(|asked| asked < least);
        if self.is_deformed {
            self.suit_to_deforming(&mut recipe, views);
        } else if distance.is_none() {
            self.aim(&mut recipe, views, 0..self.outlines.faces.len());
        }
        Ok(recipe)
    }

    /// The host does not know where the faces are, so they get the cameras as they stand. The chords
    /// of trims are found at rest, so they get a small share that leaves room for stretching.
    fn suit_to_deforming(&self, recipe: &mut Recipe, views: &[View]) {
        let all_round = views.iter().map(View::all_round).collect();
        let aim = Aim { views: all_round, most: recipe.budget.tolerance as f32 };
        for (face, outline) in self.outlines.faces.iter().enumerate() {
            (0..2).for_each(|_| _ = recipe.budget.tighten(face));
            if !recipe.aims.is_empty() && !views.is_empty() {
                recipe.set_aim(face, aim.clone(), recipe.expect(outline, &aim, 0.0));
            }
        }
        recipe.deformed_for = Some(if recipe.aims.is_empty() { Vec::new() } else { views.into() });
    }

    /// Gives some faces the aims that suit the part's cameras.
    pub fn aim(&self, recipe: &mut Recipe, views: &[View], faces: impl Iterator<Item = usize>) {
        let sights = recipe.sights(views);
        let (wide, mut steps) = (sights.widened(0.0), BTreeMap::new());
        for face in faces {
            let outline = &self.outlines.faces[face];
            let (extent, finest) = (recipe.aimed_extent(outline), self.last_finest(face));
            if let Some(aim) = extent.and_then(|extent| sights.aim_at_large(&wide, extent, finest))
            {
                let expected = recipe.expect(outline, &aim, finest);
                recipe.set_aim(face, aim, expected);
                continue;
            }
            let least = |extent| [&sights, &wide].map(|all| all.least(|it| it.least_in(extent)));
            let step = sights.step_for(extent.map(least).map_or(f32::MAX, |[a, b]| a.min(b)));
            let aim = steps.entry(step.to_bits()).or_insert_with(|| Aim::uniform(step)).clone();
            // A flat face's edges are as fine as its neighbours make them.
            let felt =
                if extent.is_some() { step } else { wide.least(|it| it.least_in(&outline.extent)) };
            recipe.set_aim(face, aim, outline.triangles(&recipe.limits(felt.into())));
        }
    }

    fn last_finest(&self, face: usize) -> f32 {
        let shown = self.main().shown.as_ref();
        let large =
            shown.filter(|it| it.recipe.aims.get(face).is_some_and(|aim| !aim.is_uniform()));
        large.map_or(0.0, |shown| shown.pieces[face].finest)
    }
}
