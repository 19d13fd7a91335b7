//! The text encoding. Its syntax tells fields from children, so unknown nodes parse too.

use super::scene::{Node, Scene, Value};
use crate::formats::ReadError;
use crate::formats::quoting::quoted;

const PUNCTUATION: &str = "{}[]()|~=";
/// Words by which a file in the wrong case is known.
const TELLING_WORDS: [&str; 3] = ["DEF", "NurbsSurface", "IndexedNurbsSurface"];

pub(super) fn parse(text: &str, max_depth: usize) -> Result<Scene<'_>, ReadError> {
    let mut parser =
        Parser { words: Words { rest: text, line: 1 }, scene: Scene::default(), max_depth };
    while parser.peek().is_some() {
        let root = parser.node(0)?;
        parser.scene.roots.push(root);
    }
    Ok(parser.scene)
}

#[derive(Clone)]
struct Words<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Words<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        taken
    }

    fn take_until(&mut self, is_end: impl FnMut(char) -> bool) -> &'a str {
        self.take(self.rest.find(is_end).unwrap_or(self.rest.len()))
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let is_blank = |c: char| c.is_whitespace() || c == ',';
        self.take_until(|c| !is_blank(c));
        while self.rest.starts_with('#') {
            self.take_until(|c| c == '\n');
            self.take_until(|c| !is_blank(c));
        }
        Some(match self.rest.chars().next()? {
            '"' => {
                let mut escaped = true;
                let closing = self.rest.find(|c| {
                    let closes = c == '"' && !escaped;
                    escaped = c == '\\' && !escaped;
                    closes
                });
                self.take(closing.map_or(self.rest.len(), |index| index + 1))
            }
            first if PUNCTUATION.contains(first) => self.take(1),
            _ => self.take_until(|c| is_blank(c) || c == '#' || PUNCTUATION.contains(c)),
        })
    }
}

fn number(word: &str) -> Option<f64> {
    match word.strip_prefix("0x").or_else(|| word.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16).ok().map(f64::from),
        None if word.contains(['D', 'd']) => word.replace(['D', 'd'], "E").parse().ok(),
        None => word.parse().ok(),
    }
}

struct Parser<'a> {
    words: Words<'a>,
    scene: Scene<'a>,
    max_depth: usize,
}

impl<'a> Parser<'a> {
    fn fault(&self, cause: String) -> ReadError {
        ReadError::Line { line: self.words.line, cause }
    }

    fn peek(&self) -> Option<&'a str> {
        self.words.clone().next()
    }

    fn word(&mut self) -> Result<&'a str, ReadError> {
        self.words.next().ok_or_else(|| {
            self.fault("the file ends inside a node; it may have been cut short".into())
        })
    }

    fn accept(&mut self, word: &str) -> bool {
        self.peek() == Some(word) && self.words.next().is_some()
    }

    fn is_at_node(&self) -> bool {
        let mut ahead = self.words.clone();
        matches!(ahead.next(), Some("DEF" | "USE")) || ahead.next() == Some("{")
    }

    fn node(&mut self, depth: usize) -> Result<usize, ReadError> {
        if depth >= self.max_depth {
            return Err(ReadError::Limit { what: "levels of nesting", limit: self.max_depth });
        }
        if self.accept("USE") {
            // In a connection, the name of a field may follow without a space.
            let name = self.word()?;
            let found = self.scene.find(name).or_else(|cause| {
                name.split_once('.').map_or(Err(cause), |(name, _)| self.scene.find(name))
            });
            return found.map_err(|cause| self.fault(cause));
        }
        let name = if self.accept("DEF") { self.word()? } else { "" };
        let kind = self.word()?;
        // Unknown nodes are passed over, which would leave nothing to tell the cause by.
        if let Some(meant) =
            TELLING_WORDS.iter().find(|&&it| it != kind && it.eq_ignore_ascii_case(kind))
        {
            let cause = format!("Inventor tells upper from lower case; write {meant}, not {kind}");
            return Err(self.fault(cause));
        }
        let mut node =
            Node { kind, name, place: format!("line {}", self.words.line), ..Node::default() };
        if !self.accept("{") {
            return Err(self.fault(format!("{} stands where a node is due", quoted(kind))));
        }
        while !self.accept("}") {
            if self.is_at_node() {
                node.children.push(self.node(depth + 1)?);
            } else {
                self.field(&mut node, depth + 1)?;
            }
        }
        Ok(self.scene.add(node))
    }

    fn field(&mut self, node: &mut Node<'a>, depth: usize) -> Result<(), ReadError> {
        let name = self.word()?;
        // A path lists the numbers of children after its head.
        if node.kind == "Path" {
            return Ok(());
        }
        if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.fault(format!("{} stands where a field is due", quoted(name))));
        }
        let mut value = Value::default();
        if let Some((_, closing)) = [("[", "]"), ("(", ")")].iter().find(|pair| self.accept(pair.0))
        {
            while !self.accept(closing) {
                self.item(&mut value, depth)?;
            }
        } else if !matches!(self.peek(), Some("~" | "=")) {
            self.item(&mut value, depth)?;
            while self.peek().and_then(number).is_some() {
                self.item(&mut value, depth)?;
            }
        }
        if !self.accept("~") {
            node.fields.insert(name, value);
        }
        if self.accept("=") {
            self.node(depth)?;
            if self.accept(".") || self.peek().is_some_and(|word| word.starts_with('.')) {
                self.word()?;
            }
        }
        Ok(())
    }

    fn item(&mut self, value: &mut Value<'a>, depth: usize) -> Result<(), ReadError> {
        let parsed = self.peek().and_then(number);
        if parsed.is_none() && self.is_at_node() {
            value.has_nodes = true;
            return self.node(depth).map(drop);
        }
        let word = self.word()?;
        let is_broken = !value.numbers.is_empty() || ["{", "}", "[", "]"].contains(&word);
        match parsed {
            Some(number) => value.numbers.push(number),
            None if is_broken => {
                return Err(self.fault(format!("{} stands where a value is due", quoted(word))));
            }
            None => value.word = word,
        }
        Ok(())
    }
}
