//! Unfolds groups, which assemblies share, into the model's tree of instances.

use crate::formats::names::NAME_BYTES;
use crate::formats::{ReadError, ReadOptions};
use crate::{Instance, Placement};
use glam::DAffine3;

/// What a product or a representation shows.
#[derive(Default)]
pub(super) struct Group {
    pub name: String,
    pub bodies: Vec<usize>,
    pub children: Vec<Child>,
}

pub(super) struct Child {
    /// The name of the occurrence, for a group that has none.
    pub name: String,
    pub placement: DAffine3,
    pub group: usize,
}

impl Group {
    pub fn is_empty(&self) -> bool {
        self.bodies.is_empty() && self.children.is_empty()
    }
}

/// The tree, with one part a body, and no branch that shows nothing. Each of `groups` comes after
/// all that it holds.
pub(super) fn unfold(
    groups: &[Group],
    roots: &[usize],
    body_names: &[&str],
    options: &ReadOptions,
) -> Result<Vec<Instance>, ReadError> {
    // Counted first, since a few nested assemblies can stand for any number of instances.
    let mut sizes: Vec<usize> = Vec::with_capacity(groups.len());
    for group in groups {
        let own = group.bodies.iter().map(|&body| 1 + body_names[body].len() / NAME_BYTES);
        let inner = group.children.iter().filter(|child| sizes[child.group] > 0);
        let inner =
            inner.map(|child| sizes[child.group].saturating_add(child.name.len() / NAME_BYTES));
        let size = own.chain(inner).fold(0, usize::saturating_add);
        let node = usize::from(group.bodies.len() != 1) + group.name.len() / NAME_BYTES;
        sizes.push(if size == 0 { 0 } else { size.saturating_add(node) });
    }
    if roots.iter().map(|&root| sizes[root]).fold(0, usize::saturating_add) > options.max_instances
    {
        return Err(ReadError::Limit { what: "instances", limit: options.max_instances });
    }
    let shown = |group: &'_ Group| -> Vec<usize> {
        (0..group.children.len())
            .rev()
            .filter(|&child| sizes[group.children[child].group] > 0)
            .collect()
    };
    let shown: Vec<_> = groups.iter().map(shown).collect();
    let roots = roots.iter().rev().filter(|&&root| sizes[root] > 0);
    let mut pending: Vec<_> = roots.map(|&root| (None, "", DAffine3::IDENTITY, root)).collect();
    let mut instances = Vec::new();
    while let Some((parent, occurrence, placement, index)) = pending.pop() {
        let (group, node) = (&groups[index], Some(instances.len()));
        let only = if let [only] = group.bodies[..] { Some(only) } else { None };
        let name = if group.name.is_empty() { occurrence } else { &group.name };
        instances.push(Instance::new(name, parent, Placement(placement), only));
        if only.is_none() {
            let leaf = |&body: &usize| {
                Instance::new(body_names[body], node, Placement::default(), Some(body))
            };
            instances.extend(group.bodies.iter().map(leaf));
        }
        let children = shown[index].iter().map(|&child| &group.children[child]);
        pending.extend(
            children.map(|child| (node, child.name.as_str(), child.placement, child.group)),
        );
    }
    Ok(instances)
}
