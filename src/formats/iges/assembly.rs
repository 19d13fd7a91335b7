//! The tree of subfigures, groups and solids.

use super::attributes::Colour;
use super::entity::{Entity, Fault};
use super::file::File;
use super::parts::{Member, PartPlan};
use super::roles::{Claim, Role};
use crate::formats::ReadError;
use crate::formats::names::NAME_BYTES;
use crate::model::{Instance, Model, Placement};
use glam::{DAffine3, DVec3};
use std::collections::{HashMap, HashSet};

/// The content of a file, of a subfigure or of a placed solid. Lengths are in millimetres.
#[derive(Default)]
struct Figure {
    name: String,
    /// The part made of its loose faces.
    loose: Option<usize>,
    solids: Vec<usize>,
    /// Names, places and indices of other figures.
    children: Vec<(String, DAffine3, usize)>,
    /// How many nodes it unfolds into.
    size: usize,
}

/// A figure while its members are being gathered.
#[derive(Default)]
struct Draft<'a> {
    figure: Figure,
    loose: PartPlan<'a>,
    seen: HashSet<usize>,
    is_top: bool,
}

pub(super) struct Assembly<'a> {
    file: &'a File,
    claims: Vec<Claim>,
    reached: Vec<bool>,
    /// Each after those that it holds, so the file's own is last.
    figures: Vec<Figure>,
    /// By entity and inherited colour. `None` while it is being read.
    known: HashMap<(usize, Option<[u32; 4]>), Option<usize>>,
    pub parts: Vec<PartPlan<'a>>,
    pub notes: Vec<String>,
    too_deep: bool,
}

impl<'a> Assembly<'a> {
    pub fn of(file: &'a File) -> Self {
        let mut assembly = Self {
            file,
            claims: file.claims(),
            reached: vec![false; file.entities.len()],
            figures: Vec::new(),
            known: HashMap::new(),
            parts: Vec::new(),
            notes: Vec::new(),
            too_deep: false,
        };
        let mut draft = Draft { is_top: true, ..Draft::default() };
        let map = assembly.to_millimetres();
        for (index, entity) in file.entities.iter().enumerate() {
            if assembly.claims[index] == Claim::None {
                assembly.visit(&mut draft, Member { entity, map, colour: None }, 0);
            }
        }
        // Entities that hold each other in a circle have no root.
        for (index, entity) in file.entities.iter().enumerate() {
            if matches!(entity.role(), Role::Group | Role::Instance) && !assembly.reached[index] {
                assembly.visit(&mut draft, Member { entity, map, colour: None }, 0);
            }
        }
        assembly.finish(draft, &file.product);
        assembly
    }

    fn to_millimetres(&self) -> DAffine3 {
        DAffine3::from_scale(DVec3::splat(self.file.millimetres))
    }

    fn visit(&mut self, draft: &mut Draft<'a>, member: Member<'a>, depth: usize) {
        let entity = member.entity;
        self.reached[entity.number / 2] = true;
        if entity.role() != Role::Other
            && draft.seen.insert(entity.number)
            && let Err(fault) = self.add(draft, member, depth)
        {
            draft.loose.failures.push((entity, fault));
        }
    }

    fn add(
        &mut self,
        draft: &mut Draft<'a>,
        member: Member<'a>,
        depth: usize,
    ) -> Result<(), Fault> {
        let (file, entity) = (self.file, member.entity);
        if depth > file.max_depth {
            self.too_deep = true;
            return Err(file.too_deep(entity));
        }
        match entity.role() {
            Role::Sheet => draft.loose.members.push(member),
            Role::Solid => {
                let name = file.name(entity).unwrap_or_default().to_owned();
                draft.figure.solids.push(self.parts.len());
                self.parts.push(PartPlan { name, members: vec![member], failures: Vec::new() });
            }
            Role::Group => self.add_members(draft, member, depth)?,
            Role::Definition => {
                self.notes.push(format!(
                    "subfigure {} is never placed; it is shown where it is defined",
                    file.describe(entity)
                ));
                self.place(draft, member, entity, DAffine3::IDENTITY, depth)?;
            }
            Role::Instance => {
                for index in entity.held()? {
                    file.charge(entity, size_of::<Member>())?;
                    let place = file.transform(entity)? * self.own_place(entity, index)?;
                    self.place(draft, member, file.follow(entity, index)?, place, depth)?;
                }
            }
            Role::Unread => {
                return Err(entity.fault("is a constructive solid or an array, which are not read"));
            }
            Role::Unbounded => self.notes.push(format!(
                "{} is a surface with no bounds, and is left out",
                file.describe(entity)
            )),
            Role::Other => {}
        }
        Ok(())
    }

    /// Adds what a group or a definition lists.
    fn add_members(
        &mut self,
        draft: &mut Draft<'a>,
        holder: Member<'a>,
        depth: usize,
    ) -> Result<(), Fault> {
        self.file
            .charge(holder.entity, size_of::<Member>() * holder.entity.values.numbers.len())?;
        let taken = if draft.is_top { Claim::Placed } else { Claim::Consumed };
        for index in holder.entity.held()? {
            match self.file.follow_optional(holder.entity, index) {
                Ok(Some(entity)) if self.claims[entity.number / 2] < taken => {
                    self.visit(draft, holder.child(self.file, entity)?, depth + 1);
                }
                Ok(_) => {}
                Err(fault) => draft.loose.failures.push((holder.entity, fault)),
            }
        }
        Ok(())
    }

    /// Where an instance puts the item at parameter `index`, before its own matrix.
    fn own_place(&self, instance: &Entity, index: usize) -> Result<DAffine3, Fault> {
        match instance.kind {
            408 => {
                let scale =
                    Some(instance.optional(5)?).filter(|&scale| scale != 0.0).unwrap_or(1.0);
                let shift =
                    DVec3::new(instance.optional(2)?, instance.optional(3)?, instance.optional(4)?);
                Ok(DAffine3::from_translation(shift) * DAffine3::from_scale(DVec3::splat(scale)))
            }
            184 => {
                let transform = instance.optional(index + instance.count(1)?)? as i64;
                self.file.chain(instance, transform)
            }
            _ => Ok(DAffine3::IDENTITY),
        }
    }

    fn place(
        &mut self,
        draft: &mut Draft<'a>,
        by: Member<'a>,
        content: &'a Entity,
        place: DAffine3,
        depth: usize,
    ) -> Result<(), Fault> {
        let place = by.map * place * self.to_millimetres().inverse();
        if !place.is_finite() || !place.matrix3.determinant().is_normal() {
            return Err(by.entity.fault("has a matrix or a scale that flattens space"));
        }
        let figure = self.figure(content, self.file.colour(by.entity).or(by.colour), depth + 1)?;
        let name = self.file.name_property(by.entity).unwrap_or(&self.figures[figure].name);
        draft.figure.children.push((name.to_owned(), place, figure));
        Ok(())
    }

    fn figure(
        &mut self,
        entity: &'a Entity,
        colour: Option<Colour>,
        depth: usize,
    ) -> Result<usize, Fault> {
        let key = (entity.number, colour.map(|colour| colour.map(f32::to_bits)));
        if let Some(&known) = self.known.get(&key) {
            return known.ok_or_else(|| self.file.too_deep(entity));
        }
        self.known.insert(key, None);
        let mut draft = Draft::default();
        let member = Member { entity, map: self.to_millimetres(), colour };
        if entity.role() != Role::Definition {
            self.visit(&mut draft, member, depth);
        } else if let Err(fault) = self.add_members(&mut draft, member, depth) {
            draft.loose.failures.push((entity, fault));
        }
        let name = entity.text(2).filter(|_| entity.kind == 308).or(self.file.name(entity));
        let figure = self.finish(draft, name.unwrap_or_default());
        self.known.insert(key, Some(figure));
        Ok(figure)
    }

    fn finish(&mut self, Draft { mut figure, loose, .. }: Draft<'a>, name: &str) -> usize {
        figure.name = name.to_owned();
        if !loose.members.is_empty() || !loose.failures.is_empty() {
            figure.loose = Some(self.parts.len());
            self.parts.push(PartPlan { name: name.to_owned(), ..loose });
        } else if let [only] = figure.solids[..] {
            figure.loose = figure.solids.pop();
            if self.parts[only].name.is_empty() {
                self.parts[only].name = name.to_owned();
            }
        }
        let own = figure.solids.iter().map(|&part| 1 + self.parts[part].name.len() / NAME_BYTES);
        let inner = figure.children.iter().map(|(name, _, child)| {
            self.figures[*child].size.saturating_add(name.len() / NAME_BYTES)
        });
        figure.size = own.chain(inner).fold(1, usize::saturating_add);
        self.figures.push(figure);
        self.figures.len() - 1
    }

    /// The model with its tree of instances, and no parts yet.
    pub fn unfold(&self, max_instances: usize) -> Result<Model, ReadError> {
        if self.too_deep {
            return Err(ReadError::Limit { what: "levels of nesting", limit: self.file.max_depth });
        }
        let mut model = Model::default();
        let mut pending = Vec::from_iter(
            self.figures.last().map(|top| (&top.name, DAffine3::IDENTITY, top, None)),
        );
        while let Some((name, place, figure, parent)) = pending.pop() {
            if figure.size > max_instances {
                return Err(ReadError::Limit { what: "instances", limit: max_instances });
            }
            let node = Some(model.instances.len());
            model.instances.push(Instance::new(name, parent, Placement(place), figure.loose));
            let solid = |&part: &usize| {
                Instance::new(&self.parts[part].name, node, Placement::default(), Some(part))
            };
            model.instances.extend(figure.solids.iter().map(solid));
            let children = figure.children.iter().rev();
            pending.extend(
                children.map(|(name, place, child)| (name, *place, &self.figures[*child], node)),
            );
        }
        Ok(model)
    }
}
