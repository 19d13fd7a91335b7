//! The 80-column records of a file, sorted into sections.

use crate::formats::ReadError;
use std::borrow::Cow;

const WIDTH: usize = 80;
/// The columns before the section letter.
const BODY_WIDTH: usize = 72;
const TAG_WIDTH: usize = WIDTH - BODY_WIDTH;

/// Columns 1 to 72 of a record.
pub(super) struct Record<'a> {
    pub body: Cow<'a, str>,
    /// The line of the file, counted from 1.
    pub line: usize,
}

#[derive(Default)]
pub(super) struct Sections<'a> {
    pub global: Vec<Record<'a>>,
    pub directory: Vec<Record<'a>>,
    pub parameters: Vec<Record<'a>>,
    /// Whether the terminate section was reached.
    pub complete: bool,
    pub last_line: usize,
}

pub(super) fn syntax(line: usize, cause: impl Into<String>) -> ReadError {
    ReadError::Line { line, cause: cause.into() }
}

impl<'a> Sections<'a> {
    pub fn split(text: &'a str) -> Result<Self, ReadError> {
        let mut sections = Self::default();
        let (mut started, mut in_sequence) = (false, false);
        // The first half of a record that an editor or a mailer wrapped.
        let mut wrapped: Option<(&str, usize)> = None;
        for (text, line) in lines(text).filter(|(text, _)| !is_blank(text)) {
            crate::watch::checkpoint();
            sections.last_line = line;
            let record = match (wrapped.take(), untag(text)) {
                (None, Some((body, letter))) => Some((aligned(body), letter, line)),
                (None, None) => {
                    wrapped = Some((text, line));
                    continue;
                }
                (Some((head, first_line)), whole) => match (rejoin(head, text), whole) {
                    (Some((body, letter)), _) => Some((body.into(), letter, first_line)),
                    _ if started && !is_comment(head) => return Err(untagged(first_line)),
                    (None, whole) => {
                        wrapped = whole.is_none().then_some((text, line));
                        whole.map(|(body, letter)| (aligned(body), letter, line))
                    }
                },
            };
            let Some((body, letter, line)) = record else { continue };
            started = true;
            let record = Record { body, line };
            match letter {
                'G' => sections.global.push(record),
                'D' => {
                    // Pointers count records, so a lost one would shift them all.
                    let (due, found) = (sections.directory.len() + 1, sequence_number(text));
                    if in_sequence && found.is_some_and(|found| found > due) {
                        return Err(syntax(line, format!("directory record {due} is missing")));
                    }
                    in_sequence = found == Some(due);
                    sections.directory.push(record);
                }
                'P' => sections.parameters.push(record),
                'T' => return Ok(Self { complete: true, ..sections }),
                'B' | 'C' => {
                    let cause = "the binary and compressed forms of IGES are not read; \
                                 export the usual 80-column form";
                    return Err(syntax(line, cause));
                }
                _ => {}
            }
        }
        if started { Ok(sections) } else { Err(untagged(1)) }
    }
}

fn untagged(line: usize) -> ReadError {
    syntax(line, "an IGES record needs S, G, D, P or T in column 73, then its number")
}

fn sequence_number(text: &str) -> Option<usize> {
    text.trim_end().rsplit(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

fn is_blank(text: &str) -> bool {
    text.chars().all(|c| c.is_whitespace() || c.is_control())
}

fn is_comment(text: &str) -> bool {
    ["#", "//", "/*"].iter().any(|mark| text.trim_start().starts_with(mark))
}

/// The lines with their numbers. Records that follow each other with no line end are cut apart.
fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let records = |(mut rest, line): (_, usize)| {
        let whole: &str = rest;
        let is_run = whole.len() >= 2 * WIDTH && untag(split_at_column(whole, WIDTH).0).is_some();
        std::iter::from_fn(move || {
            let record;
            (record, rest) = if is_run { split_at_column(rest, WIDTH) } else { (rest, "") };
            (!record.is_empty()).then_some((record, line))
        })
    };
    text.lines().zip(1..).flat_map(records)
}

pub(super) fn split_at_column(text: &str, column: usize) -> (&str, &str) {
    match text.split_at_checked(column) {
        Some(halves) if halves.0.is_ascii() => halves,
        _ => text.split_at(text.char_indices().nth(column).map_or(text.len(), |(at, _)| at)),
    }
}

/// The section letter, if `tag` is one with a record number.
fn section_letter(tag: &str) -> Option<char> {
    let mut characters = tag.chars();
    let letter = characters.next()?.to_ascii_uppercase();
    let numbered = characters.take(TAG_WIDTH - 1).all(|c| c == ' ' || c.is_ascii_digit());
    (numbered && "SGDPTBC".contains(letter)).then_some(letter)
}

/// The body and the section letter. The tag is in column 73, or else ends the line.
fn untag(text: &str) -> Option<(&str, char)> {
    let text = text.trim_end_matches(|c: char| c.is_whitespace() || c.is_control());
    let at_end = || text.split_at_checked(text.len().checked_sub(TAG_WIDTH)?);
    let tagged = |(body, tag)| Some((body, section_letter(tag)?));
    at_end().and_then(tagged).or_else(|| tagged(split_at_column(text, BODY_WIDTH)))
}

/// Gives back the leading blanks of a line that was trimmed.
fn aligned(body: &str) -> Cow<'_, str> {
    match BODY_WIDTH.saturating_sub(body.len()) {
        0 => body.into(),
        missing => (" ".repeat(missing) + body).into(),
    }
}

/// A record from the halves of a wrapped line. Blanks lost at the break are put back.
fn rejoin(head: &str, tail: &str) -> Option<(String, char)> {
    let tail = tail.trim_end();
    let lost = WIDTH.checked_sub(head.chars().count() + tail.chars().count())?;
    let whole = format!("{head}{}{tail}", " ".repeat(lost));
    untag(&whole).map(|(body, letter)| (body.to_owned(), letter))
}
