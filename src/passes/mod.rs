//! The passes. Each is a WGSL file in `shaders/` and a Rust twin at the same path here; the two
//! share their function names, and the reasons are written down in the twin.

mod edges;
#[cfg(feature = "fusion")]
mod intersection;
mod output;
mod scene;
pub(crate) mod schedule;
mod shared;
mod strips;
mod sums;
mod tiles;
mod tree;
mod trims;

pub(crate) use edges::chords::chords_in;

use crate::encoding::constants::NONE;
use crate::encoding::records::Step;
use crate::encoding::tables::{Encoded, Workspace};
use std::cell::Cell;
use std::ops::{Deref, Range};

/// What a twin sees: its shader's bindings.
pub(crate) struct Pass<'a> {
    pub model: &'a Encoded,
    pub work: &'a Workspace,
    pub step: &'a Step,
    /// Where `owner` looks first, or `NONE` if it must search. It changes no result.
    last_owner: Cell<u32>,
    /// Where the searches of chains look first, by chain. They change no result either.
    last_segments: [Cell<u32>; 32],
}

impl<'a> Pass<'a> {
    pub fn new(model: &'a Encoded, work: &'a Workspace, step: &'a Step) -> Self {
        Self { model, work, step, last_owner: Cell::new(0), last_segments: Default::default() }
    }

    /// For a thread whose accesses are counted.
    #[cfg(feature = "counts")]
    pub fn counted(self) -> Self {
        Self { last_owner: Cell::new(NONE), ..self }
    }

    /// Whether the threads are counted, and so must take no shortcut that a shader cannot.
    fn is_counted(&self) -> bool {
        cfg!(feature = "counts") && self.last_owner.get() == NONE
    }

    fn has(&self, mode: u32) -> bool {
        self.step.modes & mode != 0
    }

    /// At most `count`, and at most entry `size` of the sizes unless that is `NONE`.
    pub fn bounded(&self, count: u32, size: u32) -> u32 {
        if size == NONE { count } else { count.min(self.sizes.get(size)) }
    }
}

impl Deref for Pass<'_> {
    type Target = Workspace;

    fn deref(&self) -> &Workspace {
        self.work
    }
}

/// One compute entry point.
pub(crate) struct Kernel {
    pub name: &'static str,
    /// The pass that it belongs to.
    pub pass: &'static str,
    /// The WGSL files that it needs, its pass last.
    pub sources: &'static [&'static str],
    /// Runs a range of threads on the CPU.
    pub twin: fn(&Pass<'_>, Range<u32>),
    /// The fewest threads that are worth a task on the CPU. 0 is for a kernel of one workgroup,
    /// whose threads work together.
    pub grain: u32,
}

macro_rules! kernels {
    ($($stage:ident::$pass:ident $needs:tt { $($constant:ident $name:ident $grain:literal,)* })*) => {
        $($(pub(crate) const $constant: Kernel = Kernel {
            name: stringify!($name),
            pass: stringify!($pass),
            sources: kernels!(@sources $stage::$pass $needs),
            twin: |pass, threads| threads.for_each(|thread| $stage::$pass::$name(pass, thread)),
            grain: $grain,
        };)*)*

        pub(crate) const KERNELS: &[Kernel] = &[$($($constant,)*)*];
    };
    (@sources $stage:ident::$pass:ident [$($folder:ident::$need:ident),*]) => {
        &[$(kernels!(@file $folder $need),)* kernels!(@file $stage $pass)]
    };
    (@file $folder:ident $file:ident) => {
        include_str!(concat!(
            "../../shaders/", stringify!($folder), "/", stringify!($file), ".wgsl"
        ))
    };
}

kernels! {
    sums::scan [] {
        SUM_BLOCKS sum_blocks 64,
        SCAN_BLOCKS scan_blocks 64,
    }
    sums::tally [sums::scan] {
        TALLY tally 0,
    }
    sums::stamp [] {
        WRITE_STAMP write_stamp 64,
        RESTORE_SIZES restore_sizes 64,
    }
    tiles::view [shared::lookup] {
        VIEW_SEGMENTS view_segments 256,
    }
    tiles::patch_bounds [
        shared::lookup, shared::cells, tiles::view, tiles::hulls, tiles::short_nets, tiles::nets
    ] {
        COUNT_TILES count_tiles 64,
        BOUND_TILES bound_tiles 32,
        BOUND_HIGH_TILES bound_high_tiles 8,
    }
    trims::turns [shared::lookup, shared::bezier] {
        FIND_TURNS find_turns 128,
    }
    trims::monotone [shared::lookup, shared::bezier] {
        COUNT_PIECES count_pieces 1024,
        WRITE_ROOTS write_roots 128,
    }
    tree::survey [shared::lookup] {
        SURVEY_NODES survey_nodes 8,
    }
    tree::plan [shared::lookup, shared::cells, tree::node_cells] {
        PLAN_NODES plan_nodes 16,
    }
    tree::cuts [shared::lookup, shared::bezier] {
        CUT_PIECES cut_pieces 256,
    }
    tree::split [shared::lookup, shared::sorting] {
        MERGE_CROSSINGS merge_crossings 256,
        SCATTER_NODES scatter_nodes 128,
        SCATTER_PIECES scatter_pieces 256,
    }
    edges::edge_marks [shared::lookup, shared::sorting] {
        COUNT_SPANS count_spans 1024,
        LIST_MARKS list_marks 1024,
        MERGE_MARKS merge_marks 256,
        SORT_MARKS sort_marks 256,
        TRACE_RUNS trace_runs 256,
    }
    edges::edge_samples [shared::lookup, shared::bezier, edges::chords] {
        MEASURE_STRETCHES measure_stretches 128,
        MEASURE_SAMPLES measure_samples 128,
    }
    edges::edge_spacing [shared::lookup, shared::bezier, edges::chords] {
        COUNT_INTERVALS count_intervals 512,
    }
    edges::edge_points [shared::lookup, shared::bezier, edges::chords] {
        CHECK_INTERVALS check_intervals 64,
    }
    edges::rings [shared::lookup, shared::bezier, shared::evaluate] {
        COUNT_RUNS count_runs 512,
        COUNT_LEAVES count_leaves 512,
        WRITE_RINGS write_rings 64,
        SPLIT_CREASES split_creases 256,
    }
    strips::chains [shared::lookup, strips::sweep_line] {
        COUNT_CHAINS count_chains 1024,
        LIST_CHAINS list_chains 1024,
    }
    strips::rays [shared::lookup, strips::sweep_line, strips::shots] {
        SHOOT_RAYS shoot_rays 128,
        COUNT_RAYS count_rays 1024,
        MARK_RAYS mark_rays 512,
        SEARCH_RAYS search_rays 64,
        COUNT_BITS count_bits 4096,
    }
    strips::mountains [shared::lookup, strips::shots, strips::shapes] {
        PLACE_PEAKS place_peaks 512,
        CUT_MOUNTAINS cut_mountains 256,
    }
    strips::flip [shared::lookup, strips::shapes] {
        PROPOSE_FLIPS propose_flips 32,
        MAKE_FLIPS make_flips 128,
    }
    output::dice [shared::lookup, shared::evaluate] {
        DICE_GRIDS dice_grids 16,
    }
    output::stitch [shared::lookup, strips::shapes] {
        COUNT_TRIANGLES count_triangles 512,
        STITCH_RINGS stitch_rings 256,
        WRITE_STRIPS write_strips 512,
    }
    output::skirts [shared::lookup] {
        HANG_SKIRTS hang_skirts 512,
    }
    tiles::shading [shared::lookup, shared::cells, shared::evaluate] {
        BOUND_SHADING bound_shading 16,
        WRITE_ATTRIBUTES write_attributes 16,
        REEVALUATE_VERTICES reevaluate_vertices 64,
    }
    scene::slots [shared::lookup, scene::renumbering] {
        FIND_UNFINISHED find_unfinished 4096,
        MARK_FIRST_USES mark_first_uses 2048,
        COUNT_FIRST_USES count_first_uses 512,
        PLACE_VERTICES place_vertices 256,
        SHOW_VERTICES show_vertices 2048,
        SHOW_TAGS show_tags 2048,
        SHOW_ATTRIBUTES show_attributes 2048,
        FETCH_TAGS fetch_tags 512,
        FETCH_VERTICES fetch_vertices 2048,
        REPORT_FACES report_faces 512,
    }
    scene::publish [shared::lookup] {
        SHOW_TRIANGLES show_triangles 512,
        SHOW_LINES show_lines 512,
        COPY_KEPT copy_kept 1024,
        FLIP_MESHES flip_meshes 512,
    }
    scene::face_ids [scene::renumbering] {
        RENUMBER_TAGS renumber_tags 1024,
        RENUMBER_RANGES renumber_ranges 1024,
    }
    scene::cull [shared::lookup] {
        WRITE_PART_DRAWS write_part_draws 1024,
        CULL_PLACEMENTS cull_placements 512,
        WRITE_VIEW_DRAWS write_view_draws 1024,
    }
    scene::deform [shared::lookup] {
        DEFORM_POINTS deform_points 256,
    }
}

/// The kernels that intersect two models.
#[cfg(feature = "fusion")]
pub(crate) mod intersecting {
    use super::{Kernel, intersection};

    kernels! {
        intersection::pairs [shared::lookup, shared::bezier] {
            START_PAIRS start_pairs 2048,
            CULL_PAIRS cull_pairs 64,
            SCATTER_PAIRS scatter_pairs 1024,
        }
    }
}

/// Those for meshing, then those for intersecting.
pub(crate) fn all_kernels() -> impl Iterator<Item = &'static Kernel> {
    let kernels = KERNELS.iter();
    #[cfg(feature = "fusion")]
    let kernels = kernels.chain(intersecting::KERNELS);
    kernels
}
