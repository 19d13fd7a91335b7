//! Some parts of a model, or one part of a model and its mesh.

use crate::{Mesh, Model};

impl Model {
    /// Keeps the parts whose name is wanted, and all that is under an instance or a product whose
    /// name is. They stay where they are, under the instances that lead to them.
    #[must_use]
    pub fn selected(mut self, mut is_wanted: impl FnMut(&str) -> bool) -> Self {
        let by_own_name: Vec<bool> = self.parts.iter().map(|part| is_wanted(&part.name)).collect();
        let mut is_chosen = Vec::with_capacity(self.instances.len());
        for instance in &mut self.instances {
            let chosen = instance.parent.is_some_and(|parent| is_chosen[parent])
                || is_wanted(&instance.name)
                || instance.product.as_ref().is_some_and(|product| is_wanted(&product.name));
            instance.part = instance.part.filter(|&part| chosen || by_own_name[part]);
            is_chosen.push(chosen);
        }
        let mut is_shown = vec![false; self.parts.len()];
        let mut shows = vec![false; self.instances.len()];
        for (index, instance) in self.instances.iter().enumerate().rev() {
            instance
                .part
                .into_iter()
                .for_each(|part| (is_shown[part], shows[index]) = (true, true));
            instance.parent.into_iter().for_each(|parent| shows[parent] |= shows[index]);
        }
        let (parts, part_numbers) = kept(self.parts, &is_shown);
        let (mut instances, numbers) = kept(self.instances, &shows);
        for instance in &mut instances {
            instance.part = instance.part.map(|part| part_numbers[part]);
            instance.parent = instance.parent.map(|parent| numbers[parent]);
        }
        Self { parts, instances }
    }
}

/// The wanted items, and where each of them is now.
fn kept<T>(items: Vec<T>, wanted: &[bool]) -> (Vec<T>, Vec<usize>) {
    let (mut kept, mut numbers) = (Vec::new(), Vec::new());
    for (item, &is_wanted) in items.into_iter().zip(wanted) {
        numbers.push(kept.len());
        kept.extend(is_wanted.then_some(item));
    }
    (kept, numbers)
}

impl Mesh {
    /// Each part of `model` as a model of its own, in its own coordinates, with its mesh: what a
    /// writer needs for one file a part. Failures, notes and defects stay with the whole.
    pub fn each_part<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = (Model, Self)> + 'a {
        let mut products = vec![None; model.parts.len()];
        for instance in model.instances.iter().rev() {
            instance.part.into_iter().for_each(|part| products[part] = instance.product.clone());
        }
        model.parts.iter().zip(&self.parts).zip(products).map(|((part, mesh), product)| {
            let mut alone = Model::from(part.clone());
            alone.instances[0].product = product;
            let (parts, tolerance) = (vec![mesh.clone()], mesh.tolerance);
            (alone, Self { parts, tolerance, solid: self.solid, ..Self::default() })
        })
    }
}
