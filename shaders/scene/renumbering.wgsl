// Looks a number up in a table of `Renumbering` records.

// `table` is the row where the table starts, and `count` its records.
fn renumbered(table: u32, count: u32, number: u32) -> u32 {
    var first = 0u;
    var end = count;
    while first + 1u < end {
        let middle = (first + end) / 2u;
        if model_word(table + middle, 0u) <= number { first = middle; } else { end = middle; }
    }
    let run = model_row(table + first);
    return select(run.y + number - run.x, NONE, run.y == NONE);
}
