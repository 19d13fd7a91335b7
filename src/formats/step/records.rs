//! Finds the entities among the statements. One that is malformed costs only itself.

use super::entity::excerpt;
use super::scanner::{Scanner, Statement};
use crate::FaceProblem;
use crate::formats::ReadError;
use std::ops::Range;

/// A damaged entity is mostly missed by one that refers to it. Nothing refers to these.
const UNREFERRED_KINDS: [&str; 4] = [
    "SHAPE_DEFINITION_REPRESENTATION",
    "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION",
    "USAGE_OCCURRENCE",
    "REPRESENTATION_RELATIONSHIP",
];

pub(super) struct Record {
    pub number: u64,
    pub line: usize,
    pub text: Range<usize>,
    /// Why it cannot be used.
    pub flaw: Option<Flaw>,
}

#[derive(Clone, Copy)]
pub(super) enum Flaw {
    /// Another entity has the same number and other content.
    DefinedTwice,
    LacksQuote,
    /// Its text is the URI of an entity.
    Elsewhere,
}

#[derive(Default)]
pub(super) struct Records {
    /// In upper case, and without blanks and comments, outside strings.
    pub text: Vec<u8>,
    /// In the order of their numbers.
    pub list: Vec<Record>,
    pub notes: Vec<String>,
    /// Damaged statements that may have held the assembly together.
    pub losses: Vec<FaceProblem>,
    section: Section,
    /// Numbers and lines of the entities whose scopes are open. Their content follows ENDSCOPE.
    scopes: Vec<(u64, usize)>,
}

#[derive(Default, Clone, Copy, PartialEq)]
enum Section {
    #[default]
    Header,
    Anchors,
    References,
    Data,
    AfterData,
}

impl Records {
    pub fn find(source: &str) -> Result<Self, ReadError> {
        let mut records = Self { text: Vec::with_capacity(source.len()), ..Self::default() };
        let (mut scanner, mut statement) = (Scanner::new(source), Statement::default());
        loop {
            let start = records.text.len();
            crate::watch::report(crate::Stage::Parsing, start as f64 / source.len() as f64);
            scanner.has_uris = matches!(records.section, Section::Anchors | Section::References);
            match scanner.statement(&mut records.text, &mut statement) {
                Ok(()) if records.text[start..] == *b"END-ISO-10303-21" => break,
                Ok(()) => records.add_statement(start, &statement),
                Err(_) if records.section == Section::AfterData => break,
                Err(error) => return Err(error),
            }
        }
        for (number, line) in std::mem::take(&mut records.scopes) {
            records.notes.push(format!("line {line}: the scope of #{number} has no ENDSCOPE"));
        }
        let Self { list, text, .. } = &mut records;
        list.sort_by_key(|record| record.number);
        list.dedup_by(|later, first| {
            let same_number = later.number == first.number;
            if same_number && text[later.text.clone()] != text[first.text.clone()] {
                first.flaw = Some(Flaw::DefinedTwice);
            }
            same_number
        });
        Ok(records)
    }

    /// Each `#number =` starts an entity, whatever stands before it.
    fn add_statement(&mut self, mut start: usize, statement: &Statement) {
        let (mut number, mut line, mut is_sound) = (None, statement.line, true);
        for &(equals, next_line) in &statement.equals {
            let Some((next, length)) = trailing_name(&self.text[start..equals]) else {
                is_sound = false;
                continue;
            };
            let text = start..equals - length;
            if number.is_some() && !self.text[text.clone()].starts_with(b"&SCOPE") {
                self.note_lost_semicolon(line);
            }
            let is_first = number.is_none() && text.is_empty();
            self.add(number.filter(|_| is_sound), line, text, None);
            (number, start, is_sound) = (Some(next), equals + 1, true);
            line = if is_first { line } else { next_line };
        }
        let flaw = statement.lacks_quote.then_some(Flaw::LacksQuote);
        self.add(number.filter(|_| is_sound), line, start..self.text.len(), flaw);
    }

    fn add(&mut self, number: Option<u64>, line: usize, text: Range<usize>, flaw: Option<Flaw>) {
        match (number, &self.text[text.clone()]) {
            (Some(number), content) if content.starts_with(b"&SCOPE") => {
                self.scopes.push((number, line));
                self.add(None, line, text.start + "&SCOPE".len()..text.end, flaw);
            }
            (Some(_), content) if content.ends_with(b")ENDSEC") => {
                let end = text.end - "ENDSEC".len();
                self.note_lost_semicolon(line);
                self.add(number, line, text.start..end, flaw);
                self.section = Section::AfterData;
            }
            (Some(number), _) if self.section == Section::References => {
                self.list.push(Record { number, line, text, flaw: Some(Flaw::Elsewhere) });
            }
            (Some(number), _) => {
                if flaw.is_some() {
                    self.report(line, text.clone(), "lacks a closing quote");
                }
                self.section = Section::Data;
                self.list.push(Record { number, line, text, flaw });
            }
            (None, b"") => {}
            (None, b"ENDSEC") => {
                let is_data = matches!(self.section, Section::Data | Section::AfterData);
                let has_data = is_data && !self.list.is_empty();
                self.section = if has_data { Section::AfterData } else { Section::Header };
            }
            (None, b"ANCHOR") => self.section = Section::Anchors,
            (None, b"REFERENCE") => self.section = Section::References,
            (None, [b'D', b'A', b'T', b'A'] | [b'D', b'A', b'T', b'A', b'(', ..]) => {
                self.section = Section::Data;
            }
            (None, content) => match content.strip_prefix(b"ENDSCOPE").zip(self.scopes.last()) {
                Some((rest, &(number, line))) => {
                    // The entities that it exports stand between slashes.
                    let entity = match rest {
                        [b'/', rest @ ..] => rest.splitn(2, |&byte| byte == b'/').last(),
                        _ => None,
                    };
                    let text = text.end - entity.unwrap_or(rest).len()..text.end;
                    self.scopes.pop();
                    self.list.push(Record { number, line, text, flaw });
                }
                None if self.section == Section::Data => {
                    self.report(line, text, "is neither `#number = entity` nor ENDSEC");
                }
                None => {}
            },
        }
    }

    fn note_lost_semicolon(&mut self, line: usize) {
        self.notes.push(format!("line {line}: the entity lacks its closing ;"));
    }

    fn report(&mut self, line: usize, text: Range<usize>, flaw: &str) {
        let text = String::from_utf8_lossy(&self.text[text]);
        let cause = format!("`{}` {flaw}, and is passed over", excerpt(&text));
        let problem = FaceProblem { face: format!("line {line}"), cause };
        if UNREFERRED_KINDS.iter().any(|kind| text.contains(kind)) {
            self.losses.push(problem);
        } else {
            self.notes.push(problem.to_string());
        }
    }
}

/// The `#number` that a text ends in, and its length.
fn trailing_name(text: &[u8]) -> Option<(u64, usize)> {
    let mark = text.iter().rposition(|byte| !byte.is_ascii_digit())?;
    let digits = text[mark..].strip_prefix(b"#").filter(|digits| !digits.is_empty())?;
    let push = |sum: u64, digit: &u8| sum.checked_mul(10)?.checked_add(u64::from(digit - b'0'));
    Some((digits.iter().try_fold(0, push)?, digits.len() + 1))
}
