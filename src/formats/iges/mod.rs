//! The IGES reader.

mod agreement;
mod assembly;
mod attributes;
mod conics;
mod curves;
mod entity;
mod faces;
mod file;
mod parts;
mod records;
mod roles;
mod ruled;
mod solids;
mod surfaces;
mod values;

use super::{Document, ReadError, ReadOptions};
use assembly::Assembly;
use file::File;
use rayon::prelude::*;

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Document, ReadError> {
    let file = File::parse(text, options.max_depth)?;
    let assembly = Assembly::of(&file);
    file.allowance.check()?;
    if assembly.parts.is_empty() {
        let count = file.entities.len();
        let cause = format!("none of its {count} entities is a bounded surface or a solid");
        return Err(ReadError::NoFaces { cause });
    }
    let mut model = assembly.unfold(options.max_instances)?;
    model.check_placements()?;
    let parts = assembly.parts.par_iter().map(|plan| plan.build(&file));
    model.parts = parts.collect::<Result<_, _>>()?;
    model.sew(options.sewing);
    let mut notes = assembly.notes;
    if file.unit.is_none() {
        notes.push("the file declares no unit; its lengths are taken as millimetres".to_owned());
    }
    if file.scale != 1.0 {
        notes.push(format!(
            "the file declares a model scale of {}, which is not applied",
            file.scale
        ));
    }
    let units = file.unit.into_iter().map(String::from).collect();
    Ok(Document { model, units, notes })
}
