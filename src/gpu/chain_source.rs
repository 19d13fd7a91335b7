//! The WGSL of a chain: its kernels' files, and an entry point that runs them in turn.

use super::chains::{CHAIN_THREADS, Chain};
use super::dialect::Dialect;
use super::source::{call_as_one_group, completed, entry_point};
use crate::encoding::tables::Table;

fn link_of_chain(chain: &Chain, link: usize) -> String {
    let swap = |&[a, b]: &[Table; 2]| {
        let [a, b] = [a, b].map(|table| format!("base_of_{}", table.info().name));
        format!("{{ let held = {a}; {a} = {b}; {b} = held; }}\n")
    };
    let turn: String =
        Table::LEVEL_PAIRS.iter().filter(|_| chain.turn == Some(link)).map(swap).collect();
    let kernel = chain.links[link];
    let work = match kernel.grain {
        0 => format!("if given_steps[{link}].count > 0u {{ {} }}", call_as_one_group(kernel, link)),
        _ => format!(
            "if thread < args.count {{\n\
                 var item = thread;\n\
                 loop {{ {}(item); item += threads; if item >= args.count {{ break; }} }}\n\
             }}",
            kernel.name
        ),
    };
    let stage = chain.stage_of(link).map(|stage| format!("args.stage = {stage}u;\n"));
    format!("{turn}args = steps[{link}];\n{}{work}\nwait_for_group();\n", stage.unwrap_or_default())
}

pub(super) fn chain_source(chain: &Chain, dialect: Dialect) -> String {
    let mut files: Vec<_> = chain.links.iter().flat_map(|kernel| kernel.sources).copied().collect();
    files.extend(chain.turn.map(|_| include_str!("../../shaders/repeat.wgsl")));
    files.sort_unstable();
    files.dedup();
    let links = || 0..chain.links.len();
    let reading: String = links().map(|k| format!("steps[{k}] = given_steps[{k}];\n")).collect();
    let mut work: String = links().map(|link| link_of_chain(chain, link)).collect();
    if chain.turn.is_some() {
        work = format!("loop {{\n{work}if !repeats() {{ break; }}\n}}\n");
    }
    let body = format!(
        "let threads = groups.x * groups.y * groups.z * GROUP_SIZE;\n\
         {reading}{work}check_loops();"
    );
    let mut steps = format!("var<private> steps: array<Step, {}>;\n", chain.links.len());
    for (link, kernel) in chain.links.iter().enumerate().filter(|_| chain.turn.is_some()) {
        steps += &format!("const LINK_OF_{}: u32 = {link}u;\n", kernel.name.to_uppercase());
    }
    let entry_point = entry_point(chain.name, CHAIN_THREADS, &body);
    completed(files.concat() + &steps + &entry_point, CHAIN_THREADS, dialect)
}
