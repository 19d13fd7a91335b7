//! Looks a number up in a table of `Renumbering` records.

use crate::encoding::constants::NONE;
use crate::encoding::records::Renumbering;
use crate::encoding::tables::Given;
use crate::passes::shared::lookup::last_where;

pub(super) fn renumbered(table: &Given<Renumbering>, count: u32, number: u32) -> u32 {
    let run = table.get(last_where(0, count, |run| table.get(run).first <= number));
    if run.image == NONE { NONE } else { run.image.wrapping_add(number).wrapping_sub(run.first) }
}
