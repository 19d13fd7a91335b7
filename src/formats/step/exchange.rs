//! The exchange file (ISO 10303-21): one pass drops what carries no meaning and indexes the
//! entities. Their attributes are parsed only when they are asked for.

use super::entity::{Entity, Fault, excerpt};
use crate::formats::ReadError;
use crate::formats::allowance::Allowance;
use std::ops::Range;

struct Record {
    number: u64,
    line: usize,
    text: Range<usize>,
    /// Another entity has the same number and other content.
    ambiguous: bool,
}

/// The entities of a file, by number.
pub(super) struct Exchange {
    /// In upper case, and without blanks and comments, outside strings.
    text: String,
    records: Vec<Record>,
    pub allowance: Allowance,
}

impl Exchange {
    pub fn index(source: &str) -> Result<Self, ReadError> {
        let mut scanner = Scanner { rest: source.as_bytes(), line: 1 };
        let mut text = Vec::with_capacity(source.len());
        let mut records = Vec::new();
        let mut sections_ended = false;
        loop {
            let start = text.len();
            let line = match scanner.statement(&mut text) {
                Ok(line) => line,
                Err(_) if sections_ended => break,
                Err(error) => return Err(error),
            };
            match &text[start..] {
                b"END-ISO-10303-21" => break,
                b"ENDSEC" => sections_ended = !records.is_empty(),
                [b'#', statement @ ..] => {
                    let (number, digits) =
                        instance_name(statement).ok_or_else(|| stray(&text[start..], line))?;
                    let text = start + digits + 2..text.len();
                    records.push(Record { number, line, text, ambiguous: false });
                    sections_ended = false;
                }
                b"" => {}
                other if other.starts_with(b"DATA") => sections_ended = false,
                other if !records.is_empty() && !sections_ended => return Err(stray(other, line)),
                _ => {}
            }
        }
        records.sort_by_key(|record| record.number);
        records.dedup_by(|later, first| {
            let same_number = later.number == first.number;
            first.ambiguous |= same_number && text[later.text.clone()] != text[first.text.clone()];
            same_number
        });
        let text = String::from_utf8(text)
            .map_err(|error| ReadError::Encoding { cause: error.to_string() })?;
        Ok(Self { allowance: Allowance::of_file(text.len()), text, records })
    }

    /// Every entity, in the order of their numbers.
    pub fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        self.records.iter().map(|record| self.view(record))
    }

    pub fn entity(&self, number: u64) -> Result<Entity<'_>, Fault> {
        let record = self
            .find(number)
            .ok_or_else(|| Fault::new(number, "is not in the file; export it again"))?;
        if record.ambiguous {
            return Err(Fault::new(number, "is defined twice, in different ways"));
        }
        self.allowance.charge(record.text.len()).map_err(|error| Fault::new(number, error))?;
        Ok(self.view(record))
    }

    fn find(&self, number: u64) -> Option<&Record> {
        // Most files number their entities without gaps.
        let guess = usize::try_from(number.checked_sub(self.records.first()?.number)?).ok();
        let guessed = guess.and_then(|index| self.records.get(index));
        guessed.filter(|record| record.number == number).or_else(|| {
            let index = self.records.binary_search_by_key(&number, |record| record.number).ok()?;
            self.records.get(index)
        })
    }

    fn view(&self, record: &Record) -> Entity<'_> {
        let text = self.text.get(record.text.clone()).unwrap_or_default();
        Entity::new(self, record.number, record.line, text)
    }
}

fn stray(statement: &[u8], line: usize) -> ReadError {
    let found = excerpt(&String::from_utf8_lossy(statement));
    ReadError::Line { line, cause: format!("`{found}` is neither `#number = entity` nor ENDSEC") }
}

/// The number before the `=`, and how many digits it has.
fn instance_name(statement: &[u8]) -> Option<(u64, usize)> {
    let digits = statement.iter().position(|byte| !byte.is_ascii_digit())?;
    let push = |sum: u64, digit: &u8| sum.checked_mul(10)?.checked_add(u64::from(digit - b'0'));
    let number = statement[..digits].iter().try_fold(0, push)?;
    (digits > 0 && statement[digits] == b'=').then_some((number, digits))
}

struct Scanner<'a> {
    rest: &'a [u8],
    line: usize,
}

impl Scanner<'_> {
    /// Appends the text up to the next `;`, and returns the line on which it starts. Line breaks
    /// vanish everywhere, because writers wrap lines inside names and numbers too.
    fn statement(&mut self, text: &mut Vec<u8>) -> Result<usize, ReadError> {
        let start = text.len();
        let mut first_line = self.line;
        let mut named = false;
        loop {
            if text.len() == start {
                first_line = self.line;
            }
            let is_plain =
                |byte: u8| matches!(byte, b'('..=b'.' | b'0'..=b'9' | b'A'..=b'_' | b'#');
            let plain = self.rest.iter().position(|&byte| !is_plain(byte));
            let Some((plain, [byte, rest @ ..])) = plain.map(|count| self.rest.split_at(count))
            else {
                return Err(self.cut_short("before ENDSEC", self.line));
            };
            text.extend_from_slice(plain);
            self.rest = rest;
            match (*byte, rest.first()) {
                (b';', _) => return Ok(first_line),
                (b'\n', _) => self.line += 1,
                (b'\'', _) => self.string(text)?,
                (b'/', Some(b'*')) => self.comment()?,
                (b'=', _) if std::mem::replace(&mut named, true) && text[start] == b'#' => {
                    let cause = "the entity lacks its closing ; or a quote".into();
                    return Err(ReadError::Line { line: first_line, cause });
                }
                // Two numbers with no comma between them must not pass for one.
                (b' ', Some(b'0'..=b'9')) if matches!(plain.last(), Some(b'0'..=b'9' | b'.')) => {
                    text.push(b' ');
                }
                (..=b' ', _) => {}
                // A no-break space, as text gets on its way through a web page.
                (0xC2, Some(0xA0)) => self.rest = &rest[1..],
                (other, _) => text.push(other.to_ascii_uppercase()),
            }
        }
    }

    /// Copies a string. A doubled quote reads as two strings in a row, which keeps it whole.
    fn string(&mut self, text: &mut Vec<u8>) -> Result<(), ReadError> {
        let first_line = self.line;
        text.push(b'\'');
        for (index, &byte) in self.rest.iter().enumerate() {
            match byte {
                b'\n' => self.line += 1,
                b'\r' => {}
                b'\'' if !is_apostrophe(&self.rest[index + 1..]) => {
                    text.push(b'\'');
                    self.rest = &self.rest[index + 1..];
                    return Ok(());
                }
                b'\'' => text.extend_from_slice(b"''"),
                _ => text.push(byte),
            }
        }
        Err(self.cut_short("inside the string that starts here", first_line))
    }

    fn comment(&mut self) -> Result<(), ReadError> {
        let inside = &self.rest[1..];
        let end = inside.windows(2).position(|pair| pair == b"*/");
        let end =
            end.ok_or_else(|| self.cut_short("inside the comment that starts here", self.line))?;
        self.line += inside[..end].iter().filter(|&&byte| byte == b'\n').count();
        self.rest = &inside[end + 2..];
        Ok(())
    }

    fn cut_short(&self, place: &str, line: usize) -> ReadError {
        let cause = format!("the file ends {place}; it was cut short, so copy or export it again");
        ReadError::Line { line, cause }
    }
}

/// Whether a quote is one that its writer forgot to double, as in `'Ann's bracket'`.
fn is_apostrophe(after: &[u8]) -> bool {
    let after = after.trim_ascii_start();
    !matches!(after, [] | [b',' | b')' | b'\'' | b';', ..] | [b'/', b'*', ..] | [0xC2, 0xA0, ..])
}
