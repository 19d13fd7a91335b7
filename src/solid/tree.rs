//! A hierarchy of boxes, to find the triangles that overlap. Its boxes can grow as triangles change.

use crate::watch::checkpoint;
use glam::{Vec3, Vec3A};
use std::ops::Range;

/// A search may end once it has this many pairs, since a wrecked mesh has billions.
pub(super) const MAX_PAIRS: usize = 1 << 16;
const LEAF_ITEMS: usize = 4;
/// Fewer items than this are not worth waking another thread for.
const PARALLEL_ITEMS: usize = 1 << 11;

#[derive(Debug, Clone, Copy)]
pub(super) struct Bounds {
    low: Vec3A,
    high: Vec3A,
}

impl Bounds {
    pub const EMPTY: Self = Self { low: Vec3A::INFINITY, high: Vec3A::NEG_INFINITY };

    pub fn around([a, b, c]: [Vec3; 3]) -> Self {
        Self { low: a.min(b).min(c).into(), high: a.max(b).max(c).into() }
    }

    fn joined(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn meets(&self, other: &Self) -> bool {
        (self.low.cmple(other.high) & other.low.cmple(self.high)).all()
    }
}

/// A node halves its run of items, and node n has the children 2n and 2n + 1.
#[derive(Clone)]
struct Node {
    index: usize,
    items: Range<usize>,
}

impl Node {
    fn children(&self) -> Option<[Self; 2]> {
        let (Range { start, end }, index) = (self.items.clone(), 2 * self.index);
        let middle = start + (end - start) / 2;
        (end - start > LEAF_ITEMS).then(|| {
            [Self { index, items: start..middle }, Self { index: index + 1, items: middle..end }]
        })
    }
}

pub(super) struct Tree {
    nodes: Vec<Bounds>,
    /// Each item's box and number.
    items: Vec<(Bounds, u32)>,
    /// Where each item is in `items`.
    slots: Vec<u32>,
}

fn arrange(centres: &mut [(Vec3, u32)]) {
    checkpoint();
    if centres.len() <= LEAF_ITEMS {
        return;
    }
    let (mut low, mut high) = (Vec3::INFINITY, Vec3::NEG_INFINITY);
    centres.iter().for_each(|item| (low, high) = (low.min(item.0), high.max(item.0)));
    let (axis, half) = ((high - low).max_position(), centres.len() / 2);
    centres.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (first, second) = centres.split_at_mut(half);
    if half < PARALLEL_ITEMS {
        arrange(first);
        arrange(second);
    } else {
        rayon::join(|| arrange(first), || arrange(second));
    }
}

impl Tree {
    pub fn new(boxes: &[Bounds]) -> Self {
        let centre = |(bounds, item): (&Bounds, u32)| {
            (Vec3::from(bounds.low + bounds.high).max(Vec3::MIN), item)
        };
        let mut centres: Vec<_> = boxes.iter().zip(0..).map(centre).collect();
        arrange(&mut centres);
        let items = centres.iter().map(|&(_, item)| (boxes[item as usize], item)).collect();
        let mut slots = vec![0; boxes.len()];
        centres.iter().zip(0..).for_each(|(&(_, item), slot)| slots[item as usize] = slot);
        let nodes = vec![Bounds::EMPTY; 2 * boxes.len().div_ceil(LEAF_ITEMS).next_power_of_two()];
        let mut tree = Self { nodes, items, slots };
        tree.fit(&tree.root());
        tree
    }

    fn root(&self) -> Node {
        Node { index: 1, items: 0..self.items.len() }
    }

    fn fit(&mut self, node: &Node) -> Bounds {
        self.nodes[node.index] = match node.children() {
            Some([first, second]) => self.fit(&first).joined(self.fit(&second)),
            None => self.items_of(node).iter().fold(Bounds::EMPTY, |all, one| all.joined(one.0)),
        };
        self.nodes[node.index]
    }

    fn items_of(&self, node: &Node) -> &[(Bounds, u32)] {
        &self.items[node.items.clone()]
    }

    pub fn update(&mut self, item: u32, bounds: Bounds) {
        let (slot, mut next) = (self.slots[item as usize] as usize, Some(self.root()));
        self.items[slot].0 = bounds;
        while let Some(node) = next {
            self.nodes[node.index] = self.nodes[node.index].joined(bounds);
            next = node.children().into_iter().flatten().find(|child| child.items.contains(&slot));
        }
    }

    /// Visits the items whose boxes meet `bounds`.
    pub fn near(&self, bounds: &Bounds, visit: &mut impl FnMut(u32)) {
        self.near_in(&self.root(), bounds, visit);
    }

    fn near_in(&self, node: &Node, bounds: &Bounds, visit: &mut impl FnMut(u32)) {
        if !self.nodes[node.index].meets(bounds) {
            return;
        }
        if let Some([first, second]) = node.children() {
            self.near_in(&first, bounds, visit);
            return self.near_in(&second, bounds, visit);
        }
        self.items_of(node)
            .iter()
            .filter(|item| item.0.meets(bounds))
            .for_each(|item| visit(item.1));
    }

    /// The pairs of items whose boxes meet and that pass a test.
    pub fn pairs(&self, test: &(impl Fn(u32, u32) -> bool + Sync)) -> Vec<[u32; 2]> {
        let mut found = Vec::new();
        self.pairs_within(&self.root(), test, &mut found);
        found
    }

    fn pairs_within(
        &self,
        node: &Node,
        test: &(impl Fn(u32, u32) -> bool + Sync),
        found: &mut Vec<[u32; 2]>,
    ) {
        let Some([first, second]) = node.children() else {
            let items = self.items_of(node);
            return (1..items.len()).for_each(|at| offer(&items[at], &items[..at], test, found));
        };
        if node.items.len() < PARALLEL_ITEMS {
            self.pairs_within(&first, test, found);
            self.pairs_within(&second, test, found);
        } else {
            let mut more = Vec::new();
            rayon::join(
                || self.pairs_within(&first, test, found),
                || self.pairs_within(&second, test, &mut more),
            );
            found.append(&mut more);
            found.truncate(MAX_PAIRS);
        }
        self.pairs_between(&first, &second, test, found);
    }

    fn pairs_between(
        &self,
        a: &Node,
        b: &Node,
        test: &impl Fn(u32, u32) -> bool,
        found: &mut Vec<[u32; 2]>,
    ) {
        if found.len() >= MAX_PAIRS || !self.nodes[a.index].meets(&self.nodes[b.index]) {
            return;
        }
        let (larger, smaller) = if a.items.len() >= b.items.len() { (a, b) } else { (b, a) };
        if let Some([first, second]) = larger.children() {
            self.pairs_between(&first, smaller, test, found);
            return self.pairs_between(&second, smaller, test, found);
        }
        for item in self.items_of(a).iter().filter(|item| item.0.meets(&self.nodes[b.index])) {
            offer(item, self.items_of(b), test, found);
        }
    }
}

fn offer(
    item: &(Bounds, u32),
    others: &[(Bounds, u32)],
    test: &impl Fn(u32, u32) -> bool,
    found: &mut Vec<[u32; 2]>,
) {
    checkpoint();
    for other in others {
        if item.0.meets(&other.0) && test(item.1, other.1) {
            found.push([item.1.min(other.1), item.1.max(other.1)]);
        }
    }
}
