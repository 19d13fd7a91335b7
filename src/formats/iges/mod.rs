//! The IGES reader.

mod agreement;
mod assembly;
mod attributes;
mod conics;
mod curves;
mod entity;
mod external;
mod faces;
mod figure;
mod file;
mod parts;
mod records;
mod roles;
mod ruled;
mod solids;
mod surfaces;
mod values;

use super::code_page::Letters;
use super::piece::Piece;
use super::{ReadError, ReadOptions};
use assembly::Assembly;
use file::File;
use rayon::prelude::*;

/// Reads the whole file, or only the `entity` that it exports under this name.
pub(super) fn read(
    text: &str,
    letters: Letters,
    entity: Option<&str>,
    options: &ReadOptions,
) -> Result<Piece, ReadError> {
    let file = File::parse(text, letters, options.max_depth)?;
    let kinds = file.entities.iter().map(|entity| entity.kind);
    crate::watch::expect_faces(|| kinds.filter(|kind| matches!(kind, 143 | 144 | 510)).count());
    let only = entity.map(|name| file.exported(name)).transpose()?;
    let assembly = Assembly::of(&file, only, options.visible_only);
    file.allowance.check()?;
    if !assembly.has_content() {
        let count = file.entities.len();
        let cause = format!("none of its {count} entities is a bounded surface or a solid");
        return Err(ReadError::NoFaces { cause });
    }
    let mut piece = assembly.unfold(options.max_instances)?;
    piece.drop_misplaced()?;
    let document = &mut piece.document;
    let parts = assembly.parts.par_iter().map(|plan| plan.build(&file));
    document.model.parts = parts.collect::<Result<_, _>>()?;
    document.model.sew(options.sewing);
    document.notes = [&assembly.notes[..], &file.notes].concat();
    document.units = vec![file.unit.into()];
    Ok(piece)
}
