//! Turns what a part needs into a draft.

use super::meshes::Draft;
use super::needs::Wish;
use super::parts::{HeldPart, MAIN};
use super::recipes::Recipe;
use super::request::Request;
use crate::Error;
use crate::encoding::records::View;
use std::sync::Arc;

/// A first mesh is coarse only if the fine one would have this many times the triangles.
const STOPGAP_GAIN: f64 = 4.0;

/// The stale faces that a frame may still give new aims.
#[derive(Debug, Clone, Copy)]
pub(super) struct Picks {
    pub count: usize,
    /// Faces with a smaller error wait.
    pub least_share: f32,
}

impl Picks {
    /// The worst first.
    fn take(&mut self, mut stale: Vec<(f32, usize)>) -> Vec<usize> {
        stale.retain(|face| face.0 >= self.least_share);
        stale.sort_by(|a, b| b.0.total_cmp(&a.0));
        stale.truncate(self.count);
        self.count -= stale.len();
        stale.into_iter().map(|face| face.1).collect()
    }
}

pub(super) struct Drafting<'a> {
    pub request: &'a Request,
    pub picks: Picks,
    /// A first mesh with more triangles holds up the picture.
    pub stopgap_triangles: f64,
    pub last_id: &'a mut u64,
}

impl HeldPart {
    pub fn is_changed(&self) -> bool {
        self.refusal.is_none() && (self.has_new_controls || !self.edited.is_empty())
    }

    /// Whether a mesh's draft is for options that no longer stand. A job has only one set of them.
    pub fn has_old_draft(&self, level: usize, request: &Request) -> bool {
        self.meshes[level].draft.as_ref().is_some_and(|draft| draft.recipe.style != request.style)
    }

    fn all_faces(&self) -> Vec<usize> {
        (0..self.outlines.faces.len()).collect()
    }
}

impl Drafting<'_> {
    fn start(&mut self, held: &mut HeldPart, level: usize, recipe: Arc<Recipe>, left: Vec<usize>) {
        *self.last_id += 1;
        held.meshes[level].draft = Some(Draft::new(*self.last_id, recipe, left));
    }

    /// Starts a draft with nothing to mesh, which only copies a mesh to other room.
    pub fn start_move(&mut self, held: &mut HeldPart, level: usize) {
        if let Some(recipe) = held.meshes[level].shown.as_ref().map(|it| Arc::clone(&it.recipe)) {
            self.start(held, level, recipe, Vec::new());
        }
    }

    /// Gives one of an assessed part's meshes the draft that it needs, if it can have one now.
    pub fn draft(&mut self, held: &mut HeldPart, level: usize) -> Result<(), Error> {
        let Some(need) = held.need.clone() else { return Ok(()) };
        let mesh = &held.meshes[level];
        if level != MAIN {
            match &mesh.shown {
                _ if mesh.draft.is_some() => {}
                Some(_) => self.mend(held, level),
                None => {
                    let recipe = held.uniform_recipe(self.request, held.coarse_tolerance(level))?;
                    self.start(held, level, recipe.into(), held.all_faces());
                }
            }
            return Ok(());
        }
        let is_changed = held.is_changed();
        let draft = mesh.draft.as_ref().map(|draft| &draft.recipe);
        let is_replaced = draft.is_some_and(|draft| {
            draft.style != self.request.style || draft.deformed_for.is_some() != held.is_deformed
        });
        let is_fresh = match draft {
            _ if held.is_deformed && is_changed => true,
            Some(_) => is_replaced,
            None => matches!(need.wish, Wish::Fresh | Wish::Smaller) || mesh.flips_in_flight > 0,
        };
        if is_fresh {
            return self.start_fresh(held, &need.views, need.wish == Wish::Smaller);
        }
        match need.wish {
            _ if is_changed => self.take_edits(held, &need.views),
            _ if draft.is_some() => {}
            Wish::Refreshed(stale) => self.refresh(held, &need.views, stale),
            Wish::Mended => self.mend(held, MAIN),
            _ => {}
        }
        Ok(())
    }

    fn start_fresh(
        &mut self,
        held: &mut HeldPart,
        views: &[View],
        is_thrifty: bool,
    ) -> Result<(), Error> {
        let mut recipe = held.fresh_recipe(self.request, views)?;
        let is_first = held.main().shown.is_none() && held.main().flips_in_flight == 0;
        if is_first && !held.is_deformed && recipe.triangles() > self.stopgap_triangles {
            let coarse = held.uniform_recipe(self.request, held.coarsest)?;
            if recipe.triangles() > STOPGAP_GAIN * coarse.triangles() {
                recipe = Recipe { is_stopgap: true, ..coarse };
            }
        }
        held.cancel_draft(MAIN);
        self.start(held, MAIN, recipe.into(), held.all_faces());
        (held.thrift, held.has_new_controls) = (self.request.thrift, false);
        if let Some(draft) = &mut held.meshes[MAIN].draft {
            draft.edited = std::mem::take(&mut held.edited).into_iter().map(|it| (it, 0)).collect();
            draft.is_thrifty = is_thrifty;
            if held.is_deformed {
                let faces = std::mem::take(&mut draft.left);
                draft.add_urgent(faces);
            }
        }
        Ok(())
    }

    fn refresh(&mut self, held: &mut HeldPart, views: &[View], stale: Vec<(f32, usize)>) {
        let faces = self.picks.take(stale);
        let Some(shown) = held.main().shown.as_ref().filter(|_| !faces.is_empty()) else { return };
        let mut recipe = Recipe::clone(&shown.recipe);
        held.aim(&mut recipe, views, faces.iter().copied());
        self.start(held, MAIN, recipe.into(), held.outlines.with_neighbours(faces.into_iter()));
    }

    fn mend(&mut self, held: &mut HeldPart, level: usize) {
        let Some(shown) = &held.meshes[level].shown else { return };
        let mut recipe = Recipe::clone(&shown.recipe);
        let suspects = shown.suspects.iter().map(|&face| (1.0, face)).collect();
        let faces = Picks { least_share: 0.0, ..self.picks }.take(suspects);
        self.picks.count -= faces.len();
        faces.iter().for_each(|&face| _ = recipe.budget.tighten(face));
        if !faces.is_empty() {
            self.start(
                held,
                level,
                recipe.into(),
                held.outlines.with_neighbours(faces.into_iter()),
            );
        }
    }

    /// A part that is edited in every frame always has a draft, so the camera's faces join that.
    fn take_edits(&mut self, held: &mut HeldPart, views: &[View]) {
        if held.main().draft.is_none() {
            self.start_move(held, MAIN);
        }
        let Some(mut draft) = held.meshes[MAIN].draft.take() else { return };
        let mut faces: Vec<_> = std::mem::take(&mut held.edited).into_iter().collect();
        draft.edited.extend(faces.iter().map(|&face| (face, draft.edition + 1)));
        if !draft.recipe.aims.is_empty() {
            if draft.left.is_empty() {
                faces.extend(self.picks.take(held.stale_faces(&draft.recipe, views).1));
            }
            held.aim(Arc::make_mut(&mut draft.recipe), views, faces.iter().copied());
        }
        draft.add_urgent(held.outlines.with_neighbours(faces.into_iter()));
        draft.is_thrifty = false;
        held.meshes[MAIN].draft = Some(draft);
    }
}
