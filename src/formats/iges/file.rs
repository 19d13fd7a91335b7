//! A parsed file: its units and its entities.

use super::entity::{DATA_WIDTH, Entity, Fault};
use super::records::{Record, Sections, split_at_column, syntax};
use super::surfaces::SupportCache;
use super::values::{Delimiters, Values};
use crate::formats::ReadError;
use crate::formats::allowance::Allowance;
use crate::formats::code_page::{Letters, Names};
use crate::formats::names::shortened;
use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;
use std::collections::HashMap;

const FIELD_WIDTH: usize = 8;
/// Where the global section has it, counted from 0.
const UNIT_FLAG: usize = 13;

/// The flag in the global section, its names there, the usual name, and millimetres.
const UNITS: [(f64, &[&str], &str, f64); 10] = [
    (1.0, &["IN", "INCH"], "inch", 25.4),
    (2.0, &["MM"], "millimetre", 1.0),
    (4.0, &["FT"], "foot", 304.8),
    (5.0, &["MI"], "mile", 1_609_344.0),
    (6.0, &["M"], "metre", 1e3),
    (7.0, &["KM"], "kilometre", 1e6),
    (8.0, &["MIL"], "mil", 0.0254),
    (9.0, &["UM"], "micrometre", 1e-3),
    (10.0, &["CM"], "centimetre", 10.0),
    (11.0, &["UIN"], "microinch", 2.54e-5),
];

pub(super) struct File {
    pub entities: Vec<Entity>,
    pub product: String,
    pub unit: &'static str,
    /// The length of that unit.
    pub millimetres: f64,
    pub notes: Vec<String>,
    pub supports: SupportCache,
    /// How deep entities may be nested in others of their sort.
    pub max_depth: usize,
    pub allowance: Allowance,
}

impl File {
    pub fn parse(text: &str, letters: Letters, max_depth: usize) -> Result<Self, ReadError> {
        let sections = Sections::split(text)?;
        let global: String = sections.global.iter().map(|record| &*record.body).collect();
        let delimiters = Delimiters::of_global_section(&global);
        let mut global = Values::parse(&global, delimiters);
        let unit = unit(&global, sections.global.first().map_or(1, |record| record.line))?;
        let mut entities = entities(&sections, delimiters)?;
        let mut notes = Vec::from_iter(decode_names(letters, &mut global, &mut entities));
        notes.extend(entities.iter().flat_map(|entity| &entity.damage).map(Fault::to_string));
        let (unit, millimetres) = unit.unwrap_or_else(|| {
            // A writer that breaks off the global section does not mean the standard's defaults.
            let is_broken = !global.ended && global.numbers.len() <= UNIT_FLAG;
            let (_, _, name, millimetres) = UNITS[usize::from(is_broken)];
            notes.push(format!("the file declares no unit, so the {name} is assumed"));
            (name, millimetres)
        });
        // The ratio of model space to real space. Readers and writers commonly ignore it.
        if let Some(scale) = global.numbers.get(12).filter(|&&scale| scale > 0.0 && scale != 1.0) {
            notes.push(format!("the file declares a model scale of {scale}, which is not applied"));
        }
        Ok(Self {
            entities,
            product: global.text(2).map(|text| shortened(&text.content).into()).unwrap_or_default(),
            unit,
            millimetres,
            notes,
            supports: SupportCache::default(),
            max_depth,
            allowance: Allowance::of_file(text.len()),
        })
    }

    pub fn get(&self, pointer: f64) -> Option<&Entity> {
        let found = self.entities.get((pointer / 2.0) as usize);
        found.filter(|entity| entity.number as f64 == pointer)
    }

    /// Counts work for an entity against the file's cap.
    pub fn charge(&self, entity: &Entity, bytes: usize) -> Result<(), Fault> {
        self.allowance.charge(bytes).map_err(|error| entity.fault(error))
    }

    /// Counts one more reading of all an entity's parameters.
    pub fn charge_reading(&self, entity: &Entity) -> Result<(), Fault> {
        self.charge(entity, DATA_WIDTH + size_of_val(entity.values.numbers.as_slice()))
    }

    /// The entity that parameter `index` of `from` points to.
    pub fn follow(&self, from: &Entity, index: usize) -> Result<&Entity, Fault> {
        let pointer = from.real(index)?;
        let missing = || {
            from.fault(format_args!(
                "points to entity {pointer}, which does not exist; export it again"
            ))
        };
        self.get(pointer.abs()).ok_or_else(missing)
    }

    pub fn follow_optional(&self, from: &Entity, index: usize) -> Result<Option<&Entity>, Fault> {
        from.flag(index)?.then(|| self.follow(from, index)).transpose()
    }

    /// As [`File::follow`], where only one type of entity will do.
    pub fn follow_to(&self, kind: i64, from: &Entity, index: usize) -> Result<&Entity, Fault> {
        let found = self.follow(from, index)?;
        let number = from.number;
        let wrong =
            || found.fault(format_args!("is not of type {kind}, which entity {number} needs"));
        (found.kind == kind).then_some(found).ok_or_else(wrong)
    }

    /// The map from an entity's definition space to that of its parent.
    pub fn transform(&self, entity: &Entity) -> Result<DAffine3, Fault> {
        self.chain(entity, entity.transform)
    }

    /// The matrix that `entity` points to, followed by those that it points to in turn.
    pub fn chain(&self, entity: &Entity, mut pointer: i64) -> Result<DAffine3, Fault> {
        let (mut map, mut current) = (DAffine3::IDENTITY, entity);
        for _ in 0..=self.max_depth {
            if let Some(damage) = &current.damage {
                return Err(damage.clone());
            } else if pointer == 0 {
                return Ok(map);
            }
            let cause = || {
                current.fault(format_args!(
                    "points to entity {pointer}, which is no transformation matrix"
                ))
            };
            current = self
                .get(pointer.unsigned_abs() as f64)
                .filter(|found| found.kind == 124)
                .ok_or_else(cause)?;
            let rows = [current.point(1)?, current.point(5)?, current.point(9)?];
            let shift = DVec3::new(current.real(4)?, current.real(8)?, current.real(12)?);
            let matrix = DMat3::from_cols(rows[0], rows[1], rows[2]).transpose();
            map = DAffine3::from_mat3_translation(matrix, shift) * map;
            pointer = current.transform;
        }
        Err(self.too_deep(entity))
    }

    pub fn too_deep(&self, entity: &Entity) -> Fault {
        let limit = self.max_depth;
        entity.fault(format_args!("contains itself, or is nested more than {limit} deep"))
    }
}

/// Strings are counted and wrapped in bytes, so they are decoded last. Returns a note on a guess.
fn decode_names(letters: Letters, global: &mut Values, entities: &mut [Entity]) -> Option<String> {
    if letters == Letters::Unicode {
        return None;
    }
    let (mut strings, mut labels) = (Vec::from_iter(global.strings()), Vec::new());
    for Entity { values, label, .. } in entities {
        strings.extend(values.strings());
        labels.push(label);
    }
    // A label may be cut off within a letter, which would rule out its code page.
    let samples = if strings.iter().all(|text| text.is_ascii()) { &labels } else { &strings };
    let names = Names::new(letters, samples.iter().map(|text| text.as_str()));
    for text in strings.into_iter().chain(labels) {
        *text = names.decode(text).trim().into();
    }
    names.guess
}

/// The flag decides. The name counts where the flag says so or is left out.
fn unit(global: &Values, line: usize) -> Result<Option<(&'static str, f64)>, ReadError> {
    let flag = global.numbers.get(UNIT_FLAG).copied().unwrap_or(0.0);
    let name = global.text(14).map(|text| text.content.to_ascii_uppercase()).unwrap_or_default();
    let by_flag = UNITS.iter().find(|unit| unit.0 == flag);
    let by_name =
        || UNITS.iter().find(|unit| unit.1.contains(&&*name) || unit.2.eq_ignore_ascii_case(&name));
    match by_flag.or_else(by_name) {
        Some(&(_, _, name, millimetres)) => Ok(Some((name, millimetres))),
        None if flag == 0.0 && name.is_empty() => Ok(None),
        None => Err(syntax(
            line,
            format!("the global section's unit (flag {flag}, name {name:?}) is not one of IGES"),
        )),
    }
}

fn entities(sections: &Sections, delimiters: Delimiters) -> Result<Vec<Entity>, ReadError> {
    let cut_short = || {
        syntax(
            sections.last_line,
            "the file ends before its terminate section; it may have been cut short",
        )
    };
    let (entries, odd) = sections.directory.as_chunks::<2>();
    if !sections.complete && sections.parameters.is_empty() {
        return Err(cut_short());
    }
    let data = ParameterData::new(&sections.parameters, entries);
    let read = |(index, entry): (usize, &[Record; 2])| {
        // Where a record is lost, all entries after it are damaged.
        if !odd.is_empty() && field(&entry[0], 0).trim() != field(&entry[1], 0).trim() {
            let cause =
                "the two records of this directory entry differ in type; one may be missing";
            return Err(syntax(entry[1].line, cause));
        }
        let mut entity = directory_entry(2 * index + 1, entry);
        let records = data.of(index);
        let text: String = records.iter().map(|record| split_owner(record).0).collect();
        entity.values = Values::parse(&text, delimiters);
        entity.line = records.first().unwrap_or(&entry[0]).line;
        crate::watch::report(crate::Stage::Parsing, entity.line as f64 / sections.last_line as f64);
        if entity.damage.is_some() {
            entity.kind = entity.values.numbers.first().map_or(entity.kind, |&kind| kind as i64);
        }
        match entity.values.numbers.first() {
            _ if entity.kind == 0 => Ok(entity),
            _ if !entity.values.ended && !sections.complete => Err(cut_short()),
            Some(&kind) if kind == entity.kind as f64 => Ok(entity),
            _ => Ok(Entity { values: Values::default(), ..entity }),
        }
    };
    // Collected in order first, so that the error is always the file's first.
    let read: Vec<_> = entries.par_iter().enumerate().map(read).collect();
    let entities = read.into_iter().collect::<Result<_, _>>()?;
    if let [last] = odd {
        return Err(syntax(last.line, "the directory section has an odd number of records"));
    }
    Ok(entities)
}

fn directory_entry(number: usize, [first, second]: &[Record; 2]) -> Entity {
    let mut damage = None;
    let mut whole = |record: &Record, index| {
        integer(record, index).map_err(|cause| damage.get_or_insert((record.line, cause))).ok()
    };
    let (kinds, form, transform) =
        ([whole(first, 0), whole(second, 0)], whole(second, 4), whole(first, 6));
    if kinds[0] != kinds[1] {
        damage.get_or_insert((second.line, "has directory records that differ in type".into()));
    }
    // Four flags of two digits each, whose leading zeros may be blanks.
    let status: u32 = field(first, 8).replace(' ', "0").parse().unwrap_or(0);
    let entity = Entity {
        number,
        kind: kinds[0].or(kinds[1]).unwrap_or(0),
        form: form.unwrap_or(0),
        transform: transform.unwrap_or(0),
        colour: integer(second, 2).unwrap_or(0),
        dependent: status / 10_000 % 2 == 1,
        blanked: status / 1_000_000 == 1,
        label: field(second, 7).trim_ascii().to_owned(),
        ..Entity::default()
    };
    let at = |line| Entity { number, kind: entity.kind, line, ..Entity::default() };
    Entity { damage: damage.map(|(line, cause)| at(line).fault(cause)), ..entity }
}

fn field<'a>(record: &'a Record, index: usize) -> &'a str {
    split_at_column(split_at_column(&record.body, index * FIELD_WIDTH).1, FIELD_WIDTH).0
}

fn integer(record: &Record, index: usize) -> Result<i64, String> {
    let text = field(record, index).trim();
    let column = index * FIELD_WIDTH + 1;
    let wrong = |_| format!("has {text:?} in column {column} of its directory, not a whole number");
    if text.is_empty() { Ok(0) } else { text.parse().map_err(wrong) }
}

/// A parameter record's data, and the entity it says it belongs to.
fn split_owner<'a>(record: &'a Record) -> (&'a str, Option<usize>) {
    let body = &*record.body;
    let at_end = body.split_at_checked(body.len().saturating_sub(FIELD_WIDTH - 1));
    let (data, owner) = at_end.unwrap_or_else(|| split_at_column(body, DATA_WIDTH + 1));
    // Column 65 is padding, unless a writer has let the data run into it.
    let padding = |c: char| c == ' ' || (c == '0' && owner.starts_with('0'));
    (data.strip_suffix(padding).unwrap_or(data), owner.trim().parse().ok())
}

/// The parameter section. An entry points to its records, and they point back to it.
struct ParameterData<'a> {
    records: &'a [Record<'a>],
    by_owner: HashMap<usize, &'a [Record<'a>]>,
    /// Where each entry says that its records start. Empty unless that rises from entry to entry.
    starts: Vec<usize>,
}

impl<'a> ParameterData<'a> {
    fn new(records: &'a [Record<'a>], entries: &[[Record; 2]]) -> Self {
        let mut by_owner = HashMap::new();
        for run in records.chunk_by(|a, b| split_owner(a).1 == split_owner(b).1) {
            if let Some(owner) = split_owner(&run[0]).1 {
                by_owner.entry(owner).or_insert(run);
            }
        }
        let start =
            |[first, _]: &[Record; 2]| field(first, 1).trim().parse::<usize>().ok()?.checked_sub(1);
        let starts: Option<Vec<usize>> = entries.iter().map(start).collect();
        let starts = starts.filter(|starts| starts.is_sorted_by(|a, b| a < b)).unwrap_or_default();
        Self { records, by_owner, starts }
    }

    /// Writers get either pointer wrong. The one back is trusted where it is there.
    fn of(&self, index: usize) -> &'a [Record<'a>] {
        let pointed_to = || {
            let end = self.starts.get(index + 1).copied().unwrap_or(self.records.len());
            self.records.get(*self.starts.get(index)?..end)
        };
        self.by_owner.get(&(2 * index + 1)).copied().or_else(pointed_to).unwrap_or_default()
    }
}
