//! The binary encoding of version 2.1: big-endian words, and strings padded to whole words.

use super::fields::{self, Item, Shape};
use super::scene::{Node, Scene, Value};
use crate::formats::ReadError;
use crate::formats::quoting::quoted;

/// In a node's flags.
const HAS_CHILDREN: u32 = 2;
/// In the count of a node's fields: their types come first.
const DESCRIBED: u32 = 1 << 14;
/// In a field's flags.
const IGNORED: u32 = 1;
const CONNECTED: u32 = 2;

pub(super) fn parse(bytes: &[u8], max_depth: usize) -> Result<Scene<'_>, ReadError> {
    let header = bytes.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    if !header.starts_with(b"#Inventor V2.1 ") {
        let cause = "of binary Inventor files only version 2.1 is read; convert it to ASCII".into();
        return Err(ReadError::Byte { offset: 0, cause });
    }
    let mut parser = Parser { bytes, offset: header.len(), scene: Scene::default(), max_depth };
    while parser.offset < bytes.len() {
        let root = parser.node(0)?;
        parser.scene.roots.extend(root);
    }
    Ok(parser.scene)
}

struct Parser<'a> {
    bytes: &'a [u8],
    offset: usize,
    scene: Scene<'a>,
    max_depth: usize,
}

impl<'a> Parser<'a> {
    fn fault(&self, cause: String) -> ReadError {
        ReadError::Byte { offset: self.offset, cause }
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8], ReadError> {
        let rest = self.bytes.get(self.offset..).unwrap_or_default();
        let taken = rest.get(..length);
        let taken = taken.ok_or_else(|| {
            self.fault("the file ends inside a node; it may have been cut short".into())
        })?;
        self.offset += length.next_multiple_of(4);
        Ok(taken)
    }

    fn word(&mut self) -> Result<u32, ReadError> {
        Ok(self.take(4)?.iter().fold(0, |word, &byte| word << 8 | u32::from(byte)))
    }

    /// Text that is not UTF-8 is no name that matters, and reads as a question mark.
    fn text(&mut self) -> Result<&'a str, ReadError> {
        let length = self.word()?;
        Ok(std::str::from_utf8(self.take(length as usize)?).unwrap_or("?"))
    }

    fn node(&mut self, depth: usize) -> Result<Option<usize>, ReadError> {
        if depth >= self.max_depth {
            return Err(ReadError::Limit { what: "levels of nesting", limit: self.max_depth });
        }
        let place = format!("byte {}", self.offset);
        let (name, kind) = match self.text()? {
            "NULL" => return Ok(None),
            "USE" => {
                let name = self.text()?;
                return self.scene.find(name).map(Some).map_err(|cause| self.fault(cause));
            }
            "DEF" => (self.text()?, self.text()?),
            kind => ("", kind),
        };
        let mut node = Node { kind, name, place, ..Node::default() };
        let (flags, count) = (self.word()?, self.word()?);
        let mut described = std::collections::HashMap::new();
        for _ in 0..if count & DESCRIBED == 0 { 0 } else { count & !DESCRIBED } {
            let shape = fields::shape_of_type(self.text()?);
            described.insert(self.text()?, shape);
        }
        for _ in 0..count & !DESCRIBED {
            let field = self.text()?;
            let shape = described.get(field).copied().unwrap_or_else(|| fields::shape(kind, field));
            let shape = shape.ok_or_else(|| {
                let (field, kind) = (quoted(field), quoted(kind));
                self.fault(format!(
                    "field {field} of {kind} is not known; convert the file to ASCII"
                ))
            })?;
            let (value, flags) = (self.value(shape, depth + 1)?, self.word()?);
            if flags & CONNECTED != 0 {
                self.node(depth + 1)?;
                self.text()?;
            }
            if flags & IGNORED == 0 {
                node.fields.insert(field, value);
            }
        }
        for _ in 0..if flags & HAS_CHILDREN == 0 { 0 } else { self.word()? } {
            node.children.extend(self.node(depth + 1)?);
        }
        Ok(Some(self.scene.add(node)))
    }

    fn value(&mut self, shape: Shape, depth: usize) -> Result<Value<'a>, ReadError> {
        let mut value = Value::default();
        for _ in 0..if shape.is_list { self.word()? } else { 1 } {
            match shape.item {
                Item::Floats(count) => {
                    for _ in 0..count {
                        value.numbers.push(f32::from_bits(self.word()?).into());
                    }
                }
                Item::Integer => value.numbers.push(self.word()?.cast_signed().into()),
                Item::Text => value.word = self.text()?,
                Item::Flags => while !self.text()?.is_empty() {},
                Item::Image => {
                    let sides = [self.word()?, self.word()?, self.word()?];
                    self.take(
                        sides.iter().fold(1, |size, &side| size.saturating_mul(side as usize)),
                    )?;
                }
                Item::Node => value.has_nodes |= self.node(depth)?.is_some(),
            }
        }
        Ok(value)
    }
}
