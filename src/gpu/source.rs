//! Assembles a pass's WGSL: the bindings, records and accessors from the encoding, then its files.

use crate::encoding::layout::{Field, Layout, Scalar, Shape};
use crate::encoding::tables::{Arena, TABLES, TableInfo};
use crate::encoding::{constants, records};
use crate::passes::{Kernel, all_kernels};

/// The threads of a workgroup. A software adapter runs a workgroup on one core, eight threads at a
/// time and idle ones too, so kernels with few, long threads get the smallest size there.
pub(crate) fn workgroup_size(kernel: &Kernel, is_software: bool) -> u32 {
    match kernel.grain {
        ..=32 if is_software => 8,
        ..=128 if is_software => 32,
        _ => 64,
    }
}

/// The most workgroups in one dimension of a dispatch, under default limits.
const MAX_GROUPS: u32 = 65_535;
/// The runs of workgroups that each core of a software adapter gets.
const TURNS: u32 = 24;

/// The size of a dispatch, in runs of consecutive workgroups. A software adapter gives each of its
/// cores one layer. The layers take the runs in turns, and so share any stretch that is slow.
pub(super) fn grid_of(groups: u32, cores: u32) -> [u32; 3] {
    let layers = cores.min(groups);
    let length = if cores > 1 { groups / (layers * TURNS) } else { groups };
    let length = length.clamp(1, MAX_GROUPS);
    let turns = groups.div_ceil(length * layers);
    [groups.div_ceil(turns * layers), turns, layers]
}

/// In binding order.
pub(crate) const ARENAS: [Arena; 8] = [
    Arena::Model,
    Arena::Tree,
    Arena::Boundary,
    Arena::Words,
    Arena::Vertices,
    Arena::Indices,
    Arena::ShownRows,
    Arena::ShownWords,
];

/// The words of one element of an arena's array.
pub(crate) fn row_words(arena: Arena) -> usize {
    if matches!(arena, Arena::Words | Arena::Indices | Arena::ShownWords) { 1 } else { 4 }
}

fn arena_name(arena: Arena) -> String {
    format!("{arena:?}").replace("Shown", "shown_").to_lowercase()
}

fn bindings() -> String {
    let rows = TABLES.len().div_ceil(4);
    let mut text = format!(
        "@group(1) @binding(0) var<uniform> given_args: Step;\n\
         var<private> args: Step;\n\
         @group(1) @binding(1) var<uniform> bases: array<vec4u, {rows}>;\n"
    );
    for (binding, arena) in (0..).zip(ARENAS) {
        let (access, element) = match arena {
            Arena::Model => ("read", "vec4u"),
            Arena::Words => ("read_write", "atomic<u32>"),
            Arena::Indices | Arena::ShownWords => ("read_write", "u32"),
            _ => ("read_write", "vec4u"),
        };
        let name = arena_name(arena);
        text += &format!("@group(0) @binding({binding}) var<storage, {access}> ");
        text += &format!("{name}: array<{element}>;\n");
    }
    text
}

fn declaration(layout: &Layout) -> String {
    let fields =
        layout.fields.iter().map(|field| format!("    {}: {},\n", field.name, field.shape.wgsl()));
    format!("struct {} {{\n{}}}\n", layout.name, fields.collect::<String>())
}

fn load(field: &Field) -> String {
    let lanes = &"xyzw"[field.offset % 4..][..field.shape.lanes];
    format!("bitcast<{}>(row{}.{lanes})", field.shape.wgsl(), field.offset / 4)
}

fn store(field: &Field) -> String {
    let value =
        if field.name.is_empty() { "value".into() } else { format!("value.{}", field.name) };
    let words = Shape { scalar: Scalar::Unsigned, ..field.shape };
    format!("bitcast<{}>({value})", words.wgsl())
}

/// `at_name(i)` is where record i starts in its arena; `get_name` and `set_name` move a record.
fn accessors(table: &TableInfo) -> String {
    let TableInfo { name, layout, .. } = table;
    let arena = arena_name(table.arena);
    let rows = layout.words / row_words(table.arena);
    let kind =
        if layout.name.is_empty() { layout.fields[0].shape.wgsl() } else { layout.name.into() };
    let (get, set) = match table.arena {
        Arena::Words => {
            ("return atomicLoad(&words[at]);".into(), "atomicStore(&words[at], value);".into())
        }
        Arena::Indices | Arena::ShownWords => {
            (format!("return {arena}[at];"), format!("{arena}[at] = value;"))
        }
        _ => {
            let loads: String =
                (0..rows).map(|row| format!("let row{row} = {arena}[at + {row}u]; ")).collect();
            let fields: Vec<_> = layout.fields.iter().map(load).collect();
            let store_row = |row: usize| {
                let fields =
                    layout.fields.iter().filter(|field| field.offset / 4 == row).map(store);
                format!("{arena}[at + {row}u] = vec4u({}); ", fields.collect::<Vec<_>>().join(", "))
            };
            (
                format!("{loads}return {kind}({});", fields.join(", ")),
                (0..rows).map(store_row).collect::<String>(),
            )
        }
    };
    let at = format!("let at = at_{name}(i);");
    let mut text = format!(
        "var<private> base_of_{name}: u32;\n\
         fn at_{name}(i: u32) -> u32 {{ return base_of_{name} + {rows}u * i; }}\n\
         fn get_{name}(i: u32) -> {kind} {{ {at} {get} }}\n",
    );
    if table.arena != Arena::Model {
        text += &format!("fn set_{name}(i: u32, value: {kind}) {{ {at} {set} }}\n");
    }
    text
}

/// `get_name_field(i)` reads one word of a record, or lane x, y, z or w of a bare row, and
/// `put_name_field(i, lane, value)` sets one. A software adapter is slow to compile words that are
/// loaded and not used. Only the functions that `body` calls are made.
fn word_accessors(table: &TableInfo, body: &str) -> String {
    let (TableInfo { name, layout, .. }, arena) = (table, arena_name(table.arena));
    let lanes = ["x", "y", "z", "w"].into_iter().zip(0..);
    let lanes = lanes.map(|(name, offset)| Field { name, offset, ..layout.fields[0] });
    let mut text = String::new();
    for field in layout.fields.iter().copied().chain(lanes.filter(|_| layout.name.is_empty())) {
        let kind = Shape { lanes: 1, ..field.shape }.wgsl();
        let (row, lane) =
            (format!("{arena}[at_{name}(i) + {}u]", field.offset / 4), field.offset % 4);
        let [get, put] = ["get", "put"].map(|verb| format!("{verb}_{name}_{}(", field.name));
        if body.contains(&get) {
            text += &format!(
                "fn {get}i: u32) -> {kind} {{ return bitcast<{kind}>({row}[{lane}]); }}\n"
            );
        }
        if body.contains(&put) {
            text += &format!("fn {put}i: u32, lane: u32, value: {kind}) {{ ");
            text += &format!("{row}[{lane}u + lane] = bitcast<u32>(value); }}\n");
        }
    }
    text
}

/// Uniforms are read once, before any branch, where a driver knows that all threads read the same.
fn uniform_reading<'a>(tables: impl Iterator<Item = &'a TableInfo>) -> String {
    let read = |&TableInfo { id, name, .. }: &TableInfo| {
        format!("    base_of_{name} = bases[{}][{}];\n", id as usize / 4, id as usize % 4)
    };
    format!(
        "fn read_uniforms() {{\n    args = given_args;\n{}}}\n",
        tables.map(read).collect::<String>()
    )
}

/// Workgroups are numbered as `grid_of` expects.
fn entry_point(kernel: &Kernel, is_software: bool) -> String {
    let (name, size) = (kernel.name, workgroup_size(kernel, is_software));
    let guard = if kernel.grain == 0 { "" } else { "if thread < bounded(args.count, args.size)" };
    format!(
        "@compute @workgroup_size({size})\n\
         fn run_{name}(\n\
             @builtin(workgroup_id) group: vec3u,\n\
             @builtin(num_workgroups) groups: vec3u,\n\
             @builtin(local_invocation_index) within: u32,\n\
         ) {{\n\
             read_uniforms();\n\
             let thread = ((group.y * groups.z + group.z) * groups.x + group.x) * {size}u + within;\n\
             {guard} {{ {name}(thread); check_loops(); }}\n\
         }}\n"
    )
}

/// The modes that a kernel's files ask about.
pub(crate) fn modes_named_by(kernel: &Kernel) -> u32 {
    let is_named = |name: &str| kernel.sources.iter().any(|source| source.contains(name));
    let modes =
        constants::NAMED.iter().filter(|(name, _)| name.starts_with("MODE_") && is_named(name));
    modes.fold(constants::MODE_FORECAST, |modes, &(_, mode)| modes | mode as u32)
}

/// The whole module of the pass that a kernel belongs to. Its entry points are `run_` and a name.
pub(crate) fn module_source(kernel: &Kernel, is_software: bool) -> String {
    let mut body = kernel.sources.concat() + include_str!("../../shaders/entry.wgsl");
    for kernel in all_kernels().filter(|other| other.pass == kernel.pass) {
        body += &entry_point(kernel, is_software);
    }
    body += &format!("const GROUP_SIZE: u32 = {};\n", workgroup_size(kernel, is_software));
    let used = TABLES.iter().filter(|table| {
        ["(", "_"].iter().any(|next| body.contains(&format!("t_{}{next}", table.name)))
    });
    let reading = uniform_reading(used.clone());
    let accessors: String =
        used.map(|table| accessors(table) + &word_accessors(table, &body)).collect();
    let declarations: String = records::LAYOUTS.iter().map(declaration).collect();
    [body, constants::wgsl(), declarations, bindings(), reading, accessors].concat()
}

/// The complete WGSL of one pass.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShaderSource {
    /// The pass's name.
    pub pass: &'static str,
    /// Its compute entry points.
    pub entry_points: Vec<String>,
    /// The module, with its records and bindings.
    pub wgsl: String,
}

/// Every pass as a WGSL module, for engines that compile or cache shaders themselves. The text is
/// part of the implementation, and may change in any release.
pub fn shader_sources() -> Vec<ShaderSource> {
    let source = |kernels: &[&Kernel]| ShaderSource {
        pass: kernels[0].pass,
        entry_points: kernels.iter().map(|kernel| format!("run_{}", kernel.name)).collect(),
        wgsl: module_source(kernels[0], false),
    };
    all_kernels().collect::<Vec<_>>().chunk_by(|a, b| a.pass == b.pass).map(source).collect()
}

#[test]
fn a_grid_covers_its_workgroups_within_the_limits_and_wastes_few() {
    for cores in [1, 2, 7, 64] {
        for groups in (1..3000).chain([65_535, 65_536, 4_000_037, 1 << 25]) {
            let grid = grid_of(groups, cores);
            let total = grid.iter().product::<u32>();
            assert!(grid.iter().all(|&size| size <= MAX_GROUPS), "{grid:?}");
            assert!(groups <= total && total < groups + grid[1] * grid[2], "{groups}: {grid:?}");
        }
    }
}
