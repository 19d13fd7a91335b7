//! A scene graph, as both encodings give it.

use crate::formats::quoting::quoted;
use std::collections::HashMap;
use unicode_normalization::UnicodeNormalization;

#[derive(Debug, Default)]
pub(super) struct Value<'a> {
    pub numbers: Vec<f64>,
    /// The name of a choice.
    pub word: &'a str,
    /// Whether it holds nodes, as the parts of a node kit do.
    pub has_nodes: bool,
}

#[derive(Debug, Default)]
pub(super) struct Node<'a> {
    pub kind: &'a str,
    pub name: &'a str,
    /// Its line or byte, in words.
    pub place: String,
    /// Those that are not marked as ignored.
    pub fields: HashMap<&'a str, Value<'a>>,
    pub children: Vec<usize>,
}

/// A node is added once it is complete, so none can contain itself.
#[derive(Debug, Default)]
pub(super) struct Scene<'a> {
    pub nodes: Vec<Node<'a>>,
    pub roots: Vec<usize>,
    /// By composed name, since editors differ in how they store an accent.
    named: HashMap<String, usize>,
}

impl<'a> Scene<'a> {
    pub fn add(&mut self, node: Node<'a>) -> usize {
        if !node.name.is_empty() {
            self.named.insert(node.name.nfc().collect(), self.nodes.len());
        }
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        let missing = || format!("USE {} names no complete node before it", quoted(name));
        self.named.get(&name.nfc().collect::<String>()).copied().ok_or_else(missing)
    }
}

impl Node<'_> {
    pub fn numbers(&self, field: &str) -> &[f64] {
        self.fields.get(field).map_or(&[], |value| &value.numbers)
    }

    pub fn array<const N: usize>(&self, field: &str) -> Option<[f64; N]> {
        self.numbers(field).first_chunk().copied()
    }

    pub fn number(&self, field: &str) -> Option<f64> {
        self.numbers(field).first().copied()
    }

    pub fn word(&self, field: &str) -> &str {
        self.fields.get(field).map_or("", |value| value.word)
    }
}
