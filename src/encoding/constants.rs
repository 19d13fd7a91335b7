//! The constants that the shaders and their twins share.

super::layout::constants! {
    /// No index.
    NONE: u32 = u32::MAX;
    /// The width of a face's lattice, and the parameter range of an edge.
    SPAN: i32 = 1 << 28;
    /// Lattice coordinates this close count as equal. It is well above the f32 noise of a trim.
    SLACK: i32 = 256;
    /// Marks a use as a side of a split line: the line is in the bits above bit 0, which is set on
    /// the side that runs backwards.
    ON_LINE: u32 = 1 << 31;

    /// `Face::flags`: the face's normal is opposite to the surface's.
    FACE_REVERSED: u32 = 1;
    /// `Face::flags`: meshed in another batch, and here only for its cuts on shared edges.
    FACE_GHOST: u32 = 2;
    /// `Face::flags`: charge the whole error along the surface.
    FACE_STRICT: u32 = 4;
    /// `Face::flags`: the surface has a crease.
    FACE_CREASED: u32 = 8;
    /// `Face::flags`: lines of one parameter are scaled copies of each other, as on a surface of
    /// revolution, so the surface has no twist along its normal.
    FACE_UNTWISTED: u32 = 16;
    /// `Face::flags`: its surface has moved away from its edges' curves. Its whole part is in the
    /// batch, in order.
    FACE_DEFORMED: u32 = 32;
    /// `Tag::master`: the vertex has the normal of a crease's low side.
    BELOW_CREASE: u32 = 1 << 31;

    /// `Step::modes`: the options, and whether vertices get tags.
    MODE_QUAD: u32 = 1;
    MODE_VIEWED: u32 = 2;
    MODE_APPEARANCE: u32 = 4;
    MODE_SKIRTS: u32 = 8;
    MODE_ATTRIBUTES: u32 = 16;
    MODE_TAGS: u32 = 32;
    /// `Step::modes`: tallies check the sizes against forecasts.
    MODE_FORECAST: u32 = 64;
    /// `Step::modes`: cells are square in space, and flips make the triangles Delaunay.
    MODE_EVEN: u32 = 128;

    /// `Step::stage`: what the scans before a tally have counted.
    STAGE_ROOTS: u32 = 0;
    STAGE_LEVEL: u32 = 1;
    STAGE_SAMPLES: u32 = 2;
    STAGE_SPANS: u32 = 3;
    STAGE_RINGS: u32 = 4;
    STAGE_RAYS: u32 = 5;
    STAGE_TRIANGLES: u32 = 6;

    /// Entries of the `sizes` table, in the order of the stages that set them. Most are the number
    /// of records of the table of that name.
    SIZE_TILES: u32 = 0;
    /// Those of the tiles that have a degree above three.
    SIZE_HIGH_TILES: u32 = 1;
    SIZE_NODES: u32 = 2;
    SIZE_PIECES: u32 = 3;
    /// The nodes, pieces and surveys of the next level.
    SIZE_CHILDREN: u32 = 4;
    SIZE_NEXT_PIECES: u32 = 5;
    SIZE_SURVEYS: u32 = 6;
    SIZE_CROSSINGS: u32 = 7;
    /// The most crossings of a node and marks of an edge, or 0 if they need no merging to sort.
    SIZE_MOST_CROSSINGS: u32 = 8;
    SIZE_MOST_MARKS: u32 = 9;
    SIZE_LEAVES: u32 = 10;
    SIZE_LEAF_PIECES: u32 = 11;
    SIZE_MARKS: u32 = 12;
    SIZE_LINES: u32 = 13;
    SIZE_EDGES: u32 = 14;
    SIZE_SPANS: u32 = 15;
    SIZE_STRETCHES: u32 = 16;
    SIZE_SAMPLES: u32 = 17;
    SIZE_INTERVALS: u32 = 18;
    /// The points that intervals need besides their first.
    SIZE_EXTRA_POINTS: u32 = 19;
    SIZE_RING: u32 = 20;
    SIZE_CHUNKS: u32 = 21;
    SIZE_VERTICES: u32 = 22;
    /// Each ray makes one triangle of a strip.
    SIZE_RAYS: u32 = 23;
    SIZE_RAY_WORDS: u32 = 24;
    /// The threads that look for the targets of rays where loops cross.
    SIZE_SEARCHES: u32 = 25;
    /// Until the last stage it includes the triangles that have collapsed.
    SIZE_TRIANGLES: u32 = 26;
    /// Where this level's additions start.
    SIZE_FIRST_LEAF: u32 = 27;
    SIZE_FIRST_LEAF_PIECE: u32 = 28;
    SIZE_FIRST_MARK: u32 = 29;
    SIZE_FIRST_LINE: u32 = 30;
    /// A sixteenth of the cells that this level, or the grids, need at least.
    SIZE_CELLS: u32 = 31;
    /// Whether a forecast was too small.
    SIZE_OVERFLOW: u32 = 32;
    /// The vertices on edges and lines come before those that leaves have of their own.
    SIZE_FIRST_INNER_VERTEX: u32 = 33;
    /// The levels that have been tallied.
    SIZE_LEVELS: u32 = 34;
    /// It is a whole number of rows.
    SIZE_COUNT: u32 = 36;

    /// Entries of the `stamps` table: the compute passes that have run to their end since the
    /// batch was loaded, and the number of the last.
    STAMP_COUNT: u32 = 0;
    STAMP_SERIAL: u32 = 1;

    /// The triangles whose vertices one thread numbers.
    NUMBERING_BLOCK: u32 = 4;

    /// The lanes of `patch_offsets` that count all tiles, and those of a degree above three.
    ALL_TILES: u32 = 0;
    HIGH_TILES: u32 = 3;

    /// `Node::kind`, and the axis that is cut.
    SPLIT_U: u32 = 0;
    SPLIT_V: u32 = 1;
    /// `Node::kind`: a leaf one cell high, swept along u.
    STRIP_U: u32 = 2;
    /// `Node::kind`: a leaf one cell wide, swept along v.
    STRIP_V: u32 = 3;
    /// `Node::kind`: a leaf whose trims run along its sides.
    GRID: u32 = 4;
    /// `Node::kind`: no part of the face.
    OUTSIDE: u32 = 5;

    /// The kinds of a strip's boundary segments: the face is above one, or below it.
    BOTTOM: u32 = 0;
    TOP: u32 = 1;
    /// `tangles`: a strip's segments have no order from bottom to top; it has too many to search.
    TANGLED: u32 = 1;
    HOPELESS: u32 = 2;
    /// The most chains of a strip whose loops cross. The searches' work goes with their square.
    MAX_CROSSING_CHAINS: u32 = 1024;
    /// `flip_states`: the triangle is to look for a flip; it has found one.
    FLIP_AWAKE: u32 = 1;
    FLIP_PROPOSED: u32 = 2;
    /// The shape of a triangle with two corners in one place, which is better than any other's.
    COLLAPSED: f32 = 2.0;

    /// A node needs cells finer than the lattice, or the tree is too deep.
    FAULT_TOO_FINE: u32 = 1;
    /// A thread passed its work bound.
    FAULT_WORK: u32 = 2;
    /// A boundary triangle faces backwards and is taller than the tolerance.
    FAULT_FOLDED: u32 = 4;
    /// The camera asks for a finer tolerance than f32 resolves.
    NOTE_TOO_NEAR: u32 = 8;
    /// A leaf's backward triangles are together taller than what the chords leave to spare.
    NOTE_SLIVERS: u32 = 16;
    /// The face got no triangles.
    NOTE_COLLAPSED: u32 = 32;
    /// Folds are counted in the tolerance, or in its square, divided by this.
    FOLD_UNITS: f32 = 256.0;

    /// The most samples of a span's estimate, besides two for each of its stretches.
    SPAN_SAMPLES: u32 = 16;
    /// The most intervals of one span.
    MAX_CHORDS: f32 = 30000.0;
    /// The highest degree of a tile whose net stays in registers.
    SHORT_DEGREE: u32 = 3;
    /// The most tiles along one side of a patch.
    MAX_TILES: f32 = 32.0;
    /// The most threads that survey a node, and the factor by which one may pass its share.
    SURVEY_EXCESS: u32 = 4;
    MAX_SURVEYS: u32 = 48;
    /// The most pieces of a node that one thread reads to find its box, or to judge it by.
    FEW_PIECES: u32 = 16;
    /// The most pieces of a leaf, which bounds the chains that each of its points looks at.
    MAX_LEAF_PIECES: u32 = 256;
    /// The most cells along one side of a leaf.
    MAX_LEAF_CELLS: f32 = 512.0;
    /// Trimmed nodes with at most this many rows are cut into rows; larger ones are halved.
    MAX_ROWS: f32 = 8.0;
    /// How far, in cells, a trim may stray from a node's side and still count as running along it.
    SIDE_BAND: f32 = 0.03;
    /// Triangles whose widest angle has a smaller sine than this try an edge flip.
    POOR_SHAPE: f32 = 0.2;
    /// The same for the smallest angle of an even mesh.
    POOR_EVEN_SHAPE: f32 = 0.7;
    /// The turn, in radians, past which a cell or chord would flatten a thin tube or a small hole.
    MAX_TURN: f32 = 2.2;
    /// An error of the normal, in radians, that is let pass on a well curved face.
    NORMAL_FLOOR: f32 = 0.024;
    /// How far a reflection may slip along the surface, over the tolerance.
    NORMAL_SLIP: f32 = 6.0;

    /// The share of a face's tolerance that its cells are sized for. The rest covers the next four.
    CELL_SHARE: f32 = 0.94;
    /// The share of the tolerance that kinks inside a leaf may take.
    KINK_SHARE: f32 = 0.02;
    /// The share of the tolerance within which cuts of two faces on one edge become one vertex.
    MERGE_SHARE: f32 = 0.01;
    /// The share of the tolerance by which a net may differ from an untwisted one.
    TWIST_SHARE: f32 = 0.005;
    /// The factor by which a boundary segment may be longer than a cell.
    STEP_EXCESS: f32 = 1.01;

    /// The largest cell that seeds an intersection, as a share of the smaller model's diagonal.
    SEED_SIZE: f32 = 1.0 / 64.0;
}
