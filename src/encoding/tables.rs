//! The tables of records that the passes read and write, and the buffer that each lives in.

use super::accesses::note;
use super::layout::{Layout, Record};
use super::records::*;
use glam::{UVec4, Vec4};
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A storage buffer, or on lavapipe a texture. Tables share them because a stage may bind only eight.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arena {
    Model,
    Tree,
    Boundary,
    Words,
    Vertices,
    Indices,
    /// What an engine draws, kept from frame to frame. A scene has a buffer for each table of rows,
    /// so a kernel uses only one of those, which its step names.
    ShownRows,
    ShownWords,
}

/// A table that the host fills. Like a storage buffer, it reads as zero out of range.
#[derive(Debug, Clone, Default)]
pub(crate) struct Given<T>(pub Vec<T>);

impl<T: Record> Given<T> {
    #[inline(always)]
    pub fn get(&self, index: u32) -> T {
        note(1);
        self.0.get(index as usize).copied().unwrap_or(T::zeroed())
    }

    #[inline(always)]
    pub fn slice(&self, first: u32, count: u32) -> &[T] {
        note(count);
        self.0.get(first as usize..first as usize + count as usize).unwrap_or(&[])
    }

    pub fn len(&self) -> u32 {
        self.0.len() as u32
    }
}

/// A table that the twins write from many threads. Relaxed atomics compile to plain moves, and let
/// a twin scatter as its shader does without unsafe code.
#[derive(Debug, Default)]
pub(crate) struct Shared<T> {
    words: Vec<AtomicU32>,
    record: PhantomData<T>,
}

impl<T: Record> Shared<T> {
    #[inline(always)]
    fn cells(&self, index: u32) -> Option<&[AtomicU32]> {
        note(1);
        let first = index as usize * T::LAYOUT.words;
        self.words.get(first..first + T::LAYOUT.words)
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> T {
        let mut record = [T::zeroed()];
        if let Some(cells) = self.cells(index) {
            for (word, cell) in bytemuck::cast_slice_mut(&mut record).iter_mut().zip(cells) {
                *word = cell.load(Relaxed);
            }
        }
        record[0]
    }

    #[inline(always)]
    pub fn set(&self, index: u32, record: T) {
        if let Some(cells) = self.cells(index) {
            for (&word, cell) in bytemuck::cast_slice(&[record]).iter().zip(cells) {
                cell.store(word, Relaxed);
            }
        }
    }
}

impl Shared<UVec4> {
    #[inline(always)]
    pub fn lane(&self, index: u32, lane: u32) -> u32 {
        note(1);
        self.words.get(4 * index as usize + lane as usize).map_or(0, |cell| cell.load(Relaxed))
    }
}

impl Shared<u32> {
    #[inline(always)]
    pub fn set_all<const N: usize>(&self, first: u32, words: [u32; N]) {
        note(N as u32);
        if let Some(cells) = self.words.get(first as usize..first as usize + N) {
            cells.iter().zip(words).for_each(|(cell, word)| cell.store(word, Relaxed));
        }
    }

    #[inline(always)]
    fn word(&self, index: u32) -> Option<&AtomicU32> {
        note(1);
        self.words.get(index as usize)
    }

    /// Returns the word as it was.
    pub fn add(&self, index: u32, value: u32) -> u32 {
        self.word(index).map_or(0, |cell| cell.fetch_add(value, Relaxed))
    }

    pub fn or(&self, index: u32, bits: u32) {
        if let Some(cell) = self.word(index) {
            cell.fetch_or(bits, Relaxed);
        }
    }

    /// Raises a word to at least `value`. Most calls change nothing, and then lock nothing.
    #[inline(always)]
    pub fn raise(&self, index: u32, value: u32) {
        if let Some(cell) = self.word(index).filter(|cell| cell.load(Relaxed) < value) {
            cell.fetch_max(value, Relaxed);
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TableInfo {
    pub id: Table,
    pub name: &'static str,
    pub arena: Arena,
    pub layout: Layout,
}

macro_rules! tables {
    (
        given { $($(#[$given_doc:meta])* $given_id:ident $given:ident: $given_record:ty,)* }
        counts { $($(#[$count_doc:meta])* $count_id:ident $count:ident,)* }
        $($arena:ident { $($(#[$doc:meta])* $id:ident $name:ident: $record:ty,)* })*
    ) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Table {
            $($given_id,)* $($count_id,)* $($($id,)*)*
        }

        /// In the order of [`Table`].
        pub(crate) const TABLES: &[TableInfo] = &[
            $(tables!(@info $given_id $given Model $given_record),)*
            $(tables!(@info $count_id $count Tree UVec4),)*
            $($(tables!(@info $id $name $arena $record),)*)*
        ];

        /// A batch of faces, encoded.
        #[derive(Debug, Clone, Default)]
        pub(crate) struct Encoded {
            $($(#[$given_doc])* pub $given: Given<$given_record>,)*
        }

        impl Encoded {
            pub fn tables(&self) -> Vec<(Table, &[u32])> {
                vec![$((Table::$given_id, bytemuck::cast_slice(&self.$given.0)),)*]
            }
        }

        /// What the twins write.
        #[derive(Debug, Default)]
        pub(crate) struct Workspace {
            $($(#[$count_doc])* pub $count: Shared<UVec4>,)*
            $($($(#[$doc])* pub $name: Shared<$record>,)*)*
        }

        impl Workspace {
            pub fn words(&mut self, table: Table) -> Option<&mut Vec<AtomicU32>> {
                match table {
                    $(Table::$count_id => Some(&mut self.$count.words),)*
                    $($(Table::$id => Some(&mut self.$name.words),)*)*
                    _ => None,
                }
            }

            /// A table that can be scanned, by its number.
            pub fn counts(&self, table: u32) -> &Shared<UVec4> {
                $(if table == Table::$count_id as u32 { return &self.$count; })*
                &self.block_sums
            }
        }
    };
    (@info $id:ident $name:ident $arena:ident $record:ty) => {
        TableInfo {
            id: Table::$id,
            name: stringify!($name),
            arena: Arena::$arena,
            layout: <$record as Record>::LAYOUT,
        }
    };
}

impl Table {
    /// The tables that change places between two levels.
    pub const LEVEL_PAIRS: [[Self; 2]; 2] =
        [[Self::Nodes, Self::NextNodes], [Self::Pieces, Self::NextPieces]];

    pub fn info(self) -> &'static TableInfo {
        &TABLES[self as usize]
    }

    /// Whether its records are never needed again once it is given more room.
    pub fn is_spent_when_it_grows(self) -> bool {
        self == Self::Surveys
    }

    /// Whether only shaders use it, for what a twin keeps on its stack.
    pub fn is_scratch(self) -> bool {
        matches!(self, Self::Nets | Self::Coefficients)
    }
}

tables! {
    given {
        Faces faces: Face,
        Knots knots: Knot,
        Patches patches: Patch,
        /// Homogeneous control points of patches, edges and trims.
        Points points: Vec4,
        CurveSegments curve_segments: CurveSegment,
        TrimSegments trim_segments: TrimSegment,
        Edges edges: Edge,
        /// Sorted by edge.
        Uses uses: EdgeUse,
        Views views: View,
        Groups groups: Group,
        KeptRuns kept_runs: KeptRun,
        KeptFaces kept_faces: KeptFace,
        /// From the numbers of a batch's vertices to their places in a scene.
        VertexPlaces vertex_places: Renumbering,
        /// From a scene's face ids to those after parts were removed.
        NewIds new_ids: Renumbering,
        ShownParts shown_parts: ShownPart,
        /// Each part's, from its coarsest mesh to its main one.
        DrawLists draw_lists: DrawList,
        /// A scene's views, from its anchor.
        Viewpoints viewpoints: View,
        /// By face, if any is deformed on the device.
        Drives drives: Drive,
        Mixes mixes: Mix,
        /// In x.
        ControlWeights control_weights: Vec4,
        BentPatches bent_patches: BentPatch,
        /// The patches of two models whose boxes overlap.
        RootPairs root_pairs: Pair,
    }
    // Four counts an item, which a scan turns into offsets, with the totals after the last item.
    counts {
        BlockSums block_sums,
        /// The totals of recent scans.
        Totals totals,
        /// By patch: tiles, tiles along u, tiles along v, tiles of a degree above three.
        PatchOffsets patch_offsets,
        /// By trim segment: pieces.
        SegmentOffsets segment_offsets,
        /// By node: children, leaves, leaves' pieces, leaves' cells.
        NodeOffsets node_offsets,
        /// By face, and later by node: the surveys of its root, or of both its children.
        SurveyOffsets survey_offsets,
        /// By node of the next level: its first survey, and how many it has. It is not scanned.
        NodeSurveys node_surveys,
        /// By piece: pieces of the low child, of the high child, crossings, marks.
        PieceOffsets piece_offsets,
        /// By edge: spans, demands.
        EdgeOffsets edge_offsets,
        /// By stretch: samples.
        StretchOffsets stretch_offsets,
        /// By sample: its chords, as a whole number and three digits of base 32.
        SampleOffsets sample_offsets,
        /// By span: intervals.
        SpanOffsets span_offsets,
        /// By interval: extra points, vertices.
        IntervalOffsets interval_offsets,
        /// By leaf's piece: ring points, those that are not on a pole, those with a skirt, those
        /// with a line.
        RunOffsets run_offsets,
        /// By leaf: vertices of its own, chunks of a grid, triangles of a grid or a skirt, a
        /// sixteenth of a grid's cells.
        LeafOffsets leaf_offsets,
        /// By ring point: chains that start there.
        ChainOffsets chain_offsets,
        /// By ring point: its rays, the bits of its segment, and the threads of its search.
        RayOffsets ray_offsets,
        /// By word of `ray_bits`: the bits that are set.
        BitOffsets bit_offsets,
        /// By triangle of a strip: 1 unless it has collapsed.
        KeptOffsets kept_offsets,
        /// By face: leaves.
        FaceOffsets face_offsets,
        /// By leaf, in the order of faces: triangles, lines.
        TriangleOffsets triangle_offsets,
        /// By block of triangles: the vertices that no earlier triangle has.
        VertexOffsets vertex_offsets,
        /// By pair of cells: children, seeds.
        PairOffsets pair_offsets,
    }
    Tree {
        /// Room for one net a thread.
        Nets nets: Vec4,
        Tiles tiles: Tile,
        Turnings turnings: Turning,
        Nodes nodes: Node,
        NextNodes next_nodes: Node,
        Pieces pieces: Piece,
        NextPieces next_pieces: Piece,
        Surveys surveys: Survey,
        Cuts cuts: Cut,
        /// Lists to be sorted, each in any order at first. Merges go from one table to the other.
        Keys keys: Key,
        MergedKeys merged_keys: Key,
        /// Each node's crossings along its line, in pairs: falling, rising.
        Crossings crossings: Crossing,
        Lines lines: Line,
        Marks marks: Mark,
        Leaves leaves: Node,
        LeafPieces leaf_pieces: Piece,
        Pairs pairs: Pair,
        NextPairs next_pairs: Pair,
        /// The pairs in which intersections are sought.
        Seeds seeds: Pair,
        /// Here because a batch with many strips has a small tree.
        Rays rays: Ray,
        Peaks peaks: Peak,
    }
    Boundary {
        Spans spans: Span,
        Demands demands: Demand,
        Estimates estimates: Estimate,
        /// The spans of the model's edges, cut where their segments meet.
        Stretches stretches: Sample,
        Samples samples: Sample,
        /// The first point of each interval, then the extra points.
        EdgePoints edge_points: EdgePoint,
        Runs runs: Run,
        Ring ring: RingPoint,
        SweepPoints sweep_points: SweepPoint,
        /// By leaf.
        Strips strips: Strip,
        Chains chains: Chain,
        Shots shots: Shot,
        /// By peak, and so in the order of leaves.
        StripTriangles strip_triangles: StripTriangle,
    }
    Words {
        Sizes sizes: u32,
        /// By tally: the sizes that it found.
        SizeLog size_log: u32,
        /// By curve segment, as floats, when there is a view.
        SegmentTolerances segment_tolerances: u32,
        /// Parameters at which trim segments turn back.
        Turns turns: u32,
        /// Room for two Bézier functions a trim segment.
        Coefficients coefficients: u32,
        /// By piece: the piece before it, if that makes a mark at their joint. Else `NONE`.
        Markers markers: u32,
        /// By node of many pieces: the most that they reach towards each of its four sides.
        NodeBoxes node_boxes: u32,
        /// By node: its crossings.
        CrossingCounts crossing_counts: u32,
        /// By crossing, in the order of pieces: the piece that turns off there.
        Bridges bridges: u32,
        /// By edge: its marks.
        MarkCounts mark_counts: u32,
        /// By mark: how many of its edge's were counted before it, which is arbitrary.
        MarkPlaces mark_places: u32,
        /// By mark: the span that starts there.
        MarkSpans mark_spans: u32,
        /// By span: its first stretch.
        SpanStretches span_stretches: u32,
        RingPieces ring_pieces: u32,
        RingPrevious ring_previous: u32,
        /// By ring point: how many of its strip's come before it in the sweep.
        Orders orders: u32,
        /// By leaf: 0, `TANGLED` or `HOPELESS`.
        Tangles tangles: u32,
        /// For each segment, a bit for each point between its ends in the sweep: does its ray hit?
        RayBits ray_bits: u32,
        /// A binary tree over the peaks, each node between its children: their largest depth.
        Depths depths: u32,
        /// By half-edge: its triangle plus 1, or 0.
        Owners owners: u32,
        /// By triangle of a strip: `FLIP_` bits, and the highest ticket that wants it.
        FlipStates flip_states: u32,
        Claims claims: u32,
        /// By leaf: its triangles that have collapsed.
        LeafCollapses leaf_collapses: u32,
        /// The `STAMP_` entries.
        Stamps stamps: u32,
        /// Whether a loop has been ended early, by the driver or for its length.
        CutShort cut_short: u32,
        FaceTiles face_tiles: u32,
        FaceLeaves face_leaves: u32,
        /// By leaf: its place among its face's leaves.
        LeafRanks leaf_ranks: u32,
        FaceFaults face_faults: u32,
        /// By face: the area that faces backwards.
        FaceFolds face_folds: u32,
        /// By leaf: the heights of the triangles that face backwards.
        LeafFolds leaf_folds: u32,
        /// By face: the end of its triangles.
        FaceEnds face_ends: u32,
        /// By face, for a scene: the ends of its triangles, lines and vertices, and the bits of its
        /// leaves' largest zoom. Then whether any face is unfinished.
        FaceResults face_results: u32,
        /// By vertex: the complement of the first index that names it, or 0.
        FirstUses first_uses: u32,
        /// By vertex: its place in a scene plus 1, or 0.
        VertexSlots vertex_slots: u32,
        /// `face_ranges`, while the ids change.
        OldRanges old_ranges: u32,
        /// By view and list: its placements.
        ListCounts list_counts: u32,
    }
    Vertices {
        Vertices vertices: Vertex,
        Tags tags: Tag,
        Attributes attributes: Attribute,
        /// Here because a batch with many strips has few vertices besides.
        Proposals proposals: Proposal,
        /// A copy of an engine's control points, and `points` as they make it.
        Controls controls: Vec4,
        DeformedPoints deformed_points: Vec4,
    }
    Indices {
        Indices indices: u32,
    }
    ShownRows {
        ShownVertices shown_vertices: Vertex,
        ShownTags shown_tags: Tag,
        ShownAttributes shown_attributes: Attribute,
        Placements placements: Placed,
    }
    ShownWords {
        ShownIndices shown_indices: u32,
        /// By triangle: its leaf.
        ShownLeaves shown_leaves: u32,
        ShownLines shown_lines: u32,
        /// By line: its edge.
        ShownEdges shown_edges: u32,
        /// By face: its first index, and how many it has.
        FaceRanges face_ranges: u32,
        /// By part: the first triangle and line of its main mesh, then how many it has.
        MainMeshes main_meshes: u32,
        /// By part: the five words of an indexed indirect draw.
        Draws draws: u32,
        EdgeDraws edge_draws: u32,
        /// By view and list: a draw of triangles and one of lines.
        ViewDraws view_draws: u32,
        /// By view and slot: a placement.
        Visible visible: u32,
    }
}
