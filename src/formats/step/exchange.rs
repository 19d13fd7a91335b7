//! The exchange file (ISO 10303-21): its entities by number. Their attributes are parsed only when
//! they are asked for.

use super::entity::{Entity, Fault, excerpt};
use super::records::{Flaw, Record, Records};
use crate::FaceProblem;
use crate::formats::ReadError;
use crate::formats::allowance::Allowance;
use crate::formats::code_page::{Letters, Names};

/// The entities of a file, by number.
pub(super) struct Exchange {
    /// In upper case, and without blanks and comments, outside strings.
    text: String,
    records: Vec<Record>,
    pub allowance: Allowance,
    pub names: Names,
    /// On statements that are malformed.
    pub notes: Vec<String>,
    pub losses: Vec<FaceProblem>,
}

impl Exchange {
    pub fn index(source: &str, letters: Letters) -> Result<Self, ReadError> {
        let Records { text, list: records, mut notes, losses, .. } = Records::find(source)?;
        let text = String::from_utf8(text)
            .map_err(|error| ReadError::Encoding { cause: error.to_string() })?;
        let names = Names::new(letters, text.split('\'').skip(1).step_by(2));
        notes.extend(names.guess.clone());
        Ok(Self { allowance: Allowance::of_file(text.len()), text, records, names, notes, losses })
    }

    /// Every entity, in the order of their numbers.
    pub fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        let is_here = |record: &&Record| matches!(record.flaw, None | Some(Flaw::DefinedTwice));
        self.records.iter().filter(is_here).map(|record| self.view(record))
    }

    pub fn entity(&self, number: u64) -> Result<Entity<'_>, Fault> {
        let record = self
            .find(number)
            .ok_or_else(|| Fault::new(number, "is not in the file; export it again"))?;
        if let Some(flaw) = record.flaw {
            let cause = match flaw {
                Flaw::DefinedTwice => "is defined twice, in different ways".into(),
                Flaw::LacksQuote => format!("(line {}) lacks a closing quote", record.line),
                Flaw::Elsewhere => format!(
                    "stands for {}, but single entities are not read from other files",
                    excerpt(self.text.get(record.text.clone()).unwrap_or_default())
                ),
            };
            return Err(Fault::new(number, cause));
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
        crate::watch::checkpoint();
        let text = self.text.get(record.text.clone()).unwrap_or_default();
        Entity::new(self, record.number, record.line, text)
    }
}
