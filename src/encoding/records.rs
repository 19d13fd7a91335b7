//! The one definition of each buffer record. The WGSL structs are generated from these.

// encase's derive leaves an unused check function behind for each field.
#![cfg_attr(test, allow(dead_code))]

use glam::{IVec2, UVec2, UVec3, UVec4, Vec2, Vec3, Vec4};

super::layout::records! {
    /// A trimmed face. Its surface is cut down to its trims' box, which is the lattice `0..=SPAN`.
    Face {
        first_knot: UVec2,
        spans: UVec2,
        degree: UVec2,
        first_patch: u32,
        first_point: u32,
        /// The surface parameters of lattice point (0, 0).
        parameter_origin: Vec2,
        /// The surface parameters that the lattice spans.
        parameter_size: Vec2,
        /// What is left of the tolerance after gaps, fits and rounding.
        tolerance: f32,
        max_edge: f32,
        /// The tolerance as it was asked for.
        full_tolerance: f32,
        flags: u32,
        first_segment: u32,
        segment_count: u32,
        /// In appearance mode, the most that its normals may be off, in radians.
        normal_cap: f32,
        /// The tolerance of its chords over that of its cells.
        chord_share: f32,
        /// How far it stands off its edges.
        offset: f32,
        rounding: f32,
        /// The share of the tolerance that it gets after earlier faults.
        share: f32,
        /// Its number in a scene.
        id: u32,
        /// Its first view, and how many it has.
        views: UVec2,
        /// Where the nets of its field start, or `NONE`.
        first_field_point: u32,
        /// An error of the field that is too small to show.
        field_floor: f32,
    }

    /// A camera, in a part's coordinates.
    View {
        /// The coefficients of the four side planes, which give the distance outside each.
        x: Vec4,
        y: Vec4,
        z: Vec4,
        w: Vec4,
        /// The plane whose value at a point is the distance that the pixel tolerance allows there.
        depth: Vec4,
        eye: Vec3,
        /// The least of that distance on screen, for each unit from the eye.
        per_distance: f32,
        unused: Vec3,
        /// That distance at the near plane.
        nearest: f32,
    }

    /// The faces of a batch that go into one of a scene's meshes. Here and in the next records, a
    /// pair counts triangles and lines.
    Group {
        first_face: u32,
        end_face: u32,
        /// The part whose main mesh it becomes, or `NONE`.
        part: u32,
        unused: u32,
        /// Where the mesh starts, less what the batch's earlier faces have made.
        start: UVec2,
        /// What it keeps of older meshes, which comes before its new faces.
        kept: UVec2,
    }

    /// Faces that lie together in an older mesh, and are copied to a group's.
    KeptRun {
        source: UVec2,
        /// Counted as `Group::start` is.
        destination: UVec2,
        /// What the earlier runs hold.
        before: UVec2,
        /// That of its group.
        first_face: u32,
        unused: u32,
    }

    /// A face that a main mesh keeps.
    KeptFace {
        id: u32,
        /// That of its group.
        first_face: u32,
        /// Its first triangle, counted as `Group::start` is, and how many it has.
        destination: u32,
        count: u32,
    }

    /// The numbers from `first` up to the next record's become those from `image` on, or `NONE`.
    Renumbering {
        first: u32,
        image: u32,
        unused: UVec2,
    }

    /// A part of a scene. Its box is measured from its origin.
    ShownPart {
        centre: Vec3,
        placement_count: u32,
        half_size: Vec3,
        is_removed: u32,
        first_list: u32,
        end_list: u32,
        unused: UVec2,
    }

    /// A mesh of a part, and room to list the placements that a view draws with it.
    DrawList {
        first: UVec2,
        count: UVec2,
        /// The part if it is the main mesh, whose place only the device may know yet. Else `NONE`.
        main_of: u32,
        /// How far the mesh may be off. A main mesh suits every placement, and has 0.
        tolerance: f32,
        is_mirrored: u32,
        first_slot: u32,
    }

    /// A placement. Engines read this too, as docs/embedding.md lays it out.
    Placed {
        /// The rows of the map from the part's origin to the scene's anchor.
        x: Vec4,
        y: Vec4,
        z: Vec4,
        part: u32,
        index: u32,
        first_face: u32,
        flags: u32,
        /// The most that it enlarges a length, or 0 if it is not shown.
        stretch: f32,
        is_mirrored: u32,
        unused: UVec2,
    }

    /// How a face's Bézier points follow from control points on the device.
    Drive {
        /// Its net in `controls` and `control_weights`.
        first_control: u32,
        width: u32,
        /// By axis: its first row of `mixes`, which are by span, Bézier point and control point.
        first_mix: UVec2,
    }

    /// The share that a row or a column of a net has in one of a patch.
    Mix {
        line: u32,
        share: f32,
        unused: UVec2,
    }

    /// A line between patches, or a side of the lattice.
    Knot {
        at: i32,
        /// A bound of the jump in the derivative across it, over a lattice of width 1.
        kink: f32,
        /// Whether the normal jumps too.
        crease: u32,
        unused: u32,
    }

    /// A Bézier patch. Its control points are relative to `origin`.
    Patch {
        origin: Vec3,
        face: u32,
        /// Its box on the lattice.
        low: IVec2,
        high: IVec2,
    }

    /// A Bézier segment of an edge. Its control points are relative to `origin`.
    CurveSegment {
        origin: Vec3,
        first_point: u32,
        start: i32,
        end: i32,
        degree: u32,
        /// A bound of the second derivative in the segment's own parameter.
        bend: f32,
        unused: UVec3,
        edge: u32,
    }

    /// A Bézier segment of a trim, in its loop's direction and in lattice units from its start.
    TrimSegment {
        origin: IVec2,
        start: i32,
        end: i32,
        first_point: u32,
        degree: u32,
        edge_use: u32,
        /// Its room in `turns`.
        first_turn: u32,
    }

    /// An edge of the model. A pole has no segments.
    Edge {
        first_segment: u32,
        segment_count: u32,
        first_use: u32,
        use_count: u32,
        tolerance: f32,
        min_steps: u32,
        /// Its index in its part, or `NONE` for a pole or a seam, which get no lines.
        id: u32,
        unused: u32,
    }

    /// One face's side of an edge. Its index is also the pin and the vertex at its start.
    EdgeUse {
        corner: Vec3,
        face: u32,
        edge: u32,
        reversed: u32,
        first_segment: u32,
        segment_count: u32,
        /// The use that follows in the loop.
        next: u32,
        /// The face, by its id, and the place on it that stand for the corner in a `Tag`.
        master: u32,
        master_at: IVec2,
    }

    /// Upper bounds over a part of a patch, for a lattice of width 1. Bounds merge by their
    /// maximum. Errors are divided by eight times the tolerance, lengths by the longest edge.
    Tile {
        /// Curvature towards the normal, away from it, and along the surface; speed squared.
        uu: Vec4,
        /// Twist along the normal; n_u · n_v; twist along the surface; S_u · S_v.
        uv: Vec4,
        vv: Vec4,
        /// The whole of the three second derivatives; the zoom, by which a view multiplies errors.
        whole: Vec4,
        /// The cells that lines of constant v, then of constant u, need for their sideways bend.
        line_rate: Vec2,
        /// How fast the normal turns.
        turn: Vec2,
        /// The cells that the face would need if it were all like this tile.
        rate: Vec2,
        unused: Vec2,
    }

    /// Where a trim segment turns back in u or v.
    Turning {
        count: u32,
        /// Whether u and v rise, fall or stay before the first turn, and after the last.
        first_heading: u32,
        last_heading: u32,
        unused: u32,
    }

    /// A stretch of a node's boundary that is monotone in u and v. It ends where `next` starts.
    Piece {
        start: IVec2,
        /// The vertex that must be at `start`: a use, or the use count plus a mark. Else `NONE`.
        pin: u32,
        next: u32,
        /// Its parameter range on its use.
        near: i32,
        far: i32,
        edge_use: u32,
        node: u32,
    }

    /// A node of a face's tree: a box, and closed loops of pieces with the face on their left.
    Node {
        low: IVec2,
        high: IVec2,
        first_piece: u32,
        piece_count: u32,
        kind: u32,
        split_at: i32,
        cells: UVec2,
        /// The widest and tallest that a leaf's triangles may be.
        reach: IVec2,
        face: u32,
        /// In a quadtree, the v at which both halves of a node are split next. Else 0.
        second_split: i32,
        /// Bit 0 or 1: the leaf's high side in u or v lies on a crease.
        creases: u32,
        /// The largest zoom of its tiles.
        zoom: f32,
    }

    /// What one thread has found of a share of the tiles and knots under a node.
    Survey {
        /// The largest of the tiles' fields.
        uu: Vec4,
        uv: Vec4,
        vv: Vec4,
        whole: Vec4,
        line_rate: Vec2,
        turn: Vec2,
        /// The most cells across the node that a tile asks for.
        cells: Vec2,
        /// The normal's mean turn across the node.
        mean_turn: Vec2,
        /// The most cells in u and in v that a tile asks for, in each quarter along u and along v.
        u_along_u: Vec4,
        v_along_u: Vec4,
        u_along_v: Vec4,
        v_along_v: Vec4,
        /// The box around the node's pieces, and the patches at its corners.
        low: IVec2,
        high: IVec2,
        first_span: UVec2,
        last_span: UVec2,
        /// By axis: the sum of the kinks; and the worst, weighed to favour the middle, and its knot.
        kinks: Vec2,
        worst_kinks: Vec2,
        worst_knots: IVec2,
        /// The cells needed if each tile could have its own size of cell.
        ideal: f32,
        /// The tiles that were read, or `NONE` if there were too many.
        tiles: u32,
    }

    /// What a split line does to a piece.
    Cut {
        /// How far along the line the piece crosses it, and how far along it the piece ends.
        along: IVec2,
        at: i32,
        /// Bit 0: it starts on the high side. Bit 1: it ends there. Bit 2: the next starts there.
        sides: u32,
    }

    /// A place where a boundary passes from one side of a split line to the other.
    Crossing {
        point: IVec2,
        pin: u32,
        /// The piece of the next level that goes on from here along the boundary.
        onward: u32,
        /// The one that turns off along the line, and its node.
        bridge: u32,
        node: u32,
        unused: UVec2,
    }

    /// What crossings and marks are sorted by, field after field.
    Key {
        group: u32,
        at: i32,
        id: u32,
        unused: u32,
    }

    /// A stretch of a split line inside the face: an edge between two nodes. Its parameter is the
    /// lattice distance from `start`.
    Line {
        start: IVec2,
        end: IVec2,
    }

    /// A cut of an edge or a line, which becomes a vertex.
    Mark {
        edge_use: u32,
        /// In the edge's direction.
        at: i32,
        unused: UVec2,
    }

    /// The stretch of an edge from its start or a mark to the next. Lines follow the model's edges.
    Span {
        edge: u32,
        start: i32,
        /// The use that made the mark.
        edge_use: u32,
        unused: u32,
    }

    /// What the leaf beside a span asks of its vertices, or zero: see `reach_on`.
    Demand {
        reach: IVec2,
        unused: UVec2,
    }

    /// The chords that a span is expected to need, and the samples that say where.
    Estimate {
        chords: f32,
        end: i32,
        first_sample: u32,
        sample_count: u32,
    }

    /// A range of a span within one segment of its edge, and the chords that it needs.
    Sample {
        ends: IVec2,
        span: u32,
        chords: f32,
    }

    /// A point of an edge. That of a split line has no position.
    EdgePoint {
        position: Vec3,
        at: i32,
    }

    /// A leaf's boundary from a pinned piece up to the next one, which is `next`.
    Run {
        first_span: u32,
        end_span: u32,
        next: u32,
        /// The side of a grid: bottom, right, top, left.
        side: u32,
        /// The number of the edge point that it starts from, and its vertex there.
        first_point: u32,
        first_vertex: u32,
        /// The extra points before its first span, and before its end.
        extras: UVec2,
    }

    /// A vertex on a leaf's boundary.
    RingPoint {
        at: IVec2,
        vertex: u32,
        next: u32,
    }

    /// A ring point, turned so that its strip runs along x. Segment `i` leaves point `i`.
    SweepPoint {
        at: IVec2,
        next: u32,
        /// Its leaf, or `NONE` if that is a grid.
        strip: u32,
    }

    /// What the threads of a strip need of its leaf.
    Strip {
        first_chain: u32,
        end_chain: u32,
        first_point: u32,
        /// Those of its face.
        flags: u32,
        /// The longest that an edge may be, in u and in v.
        reach: IVec2,
        /// Its place when the leaves are ordered by face.
        slot: u32,
        unused: u32,
    }

    /// Segments of one kind that follow each other, in their loop and in their table.
    Chain {
        /// The least and the most x of their ends.
        range: IVec2,
        first: u32,
        /// Twice the segment after the last, plus their kind.
        end_and_kind: u32,
    }

    /// Where a ring point stands among the segments that pass it. Both fields are by kind.
    Shot {
        /// Twice the number of them below its own segment, plus 1 if that starts here. Where both
        /// its segments are of one kind, the other lane counts for the one that ends here.
        ranks: UVec2,
        /// The lowest segment that it sends a ray to, or `NONE` if that takes a search.
        targets: UVec2,
    }

    /// From a ring point to a segment whose partner changes there.
    Ray {
        point: u32,
        segment: u32,
        /// The half-edge from the point to the next of the segment's mountain.
        diagonal: u32,
        /// Its place in `ray_bits`.
        bit: u32,
    }

    /// A ray in its mountain, which is the peaks `first..end`.
    Peak {
        point: u32,
        segment: u32,
        diagonal: u32,
        /// It is the larger, the lower the point is over the segment.
        depth: u32,
        first: u32,
        end: u32,
        unused: UVec2,
    }

    /// A triangle of a strip, by its ring points.
    StripTriangle {
        corners: UVec3,
        shape: f32,
        /// The half-edges that leave the corners, or `NONE`. Opposite ones differ in bit 0.
        sides: UVec3,
        strip: u32,
    }

    /// The flip that a triangle would like.
    Proposal {
        /// Four times the other triangle, plus its own side that they share.
        partner: u32,
        /// The higher ticket wins a triangle that two flips need.
        ticket: u32,
        shapes: Vec2,
    }

    Vertex {
        position: Vec3,
        u: f32,
        normal: Vec3,
        v: f32,
    }

    /// Where a vertex came from. Its copies on other faces have the same master.
    Tag {
        face: u32,
        /// A face, by its id, that has the vertex at `master_at`.
        master: u32,
        master_at: IVec2,
    }

    Attribute {
        /// The principal curvatures, the larger first.
        curvatures: Vec2,
        unused: Vec2,
        field: Vec3,
        padding: f32,
    }

    /// The arguments of one dispatch.
    Step {
        /// The most threads. Unless `size` is `NONE`, that entry of `sizes` bounds them too.
        count: u32,
        size: u32,
        /// The threads that earlier windows of this kernel took.
        skipped: u32,
        /// The first item of a scan's level, or the round of a kernel that runs more than once.
        first: u32,
        /// The table that a scan sums or a scene binds, and where a scan's block sums go.
        table: u32,
        first_sum: u32,
        /// The items that a scan sums, a kernel searches or a thread takes, and the entry of `sizes`
        /// that bounds them.
        items: u32,
        items_size: u32,
        /// The tables that a tally scans.
        top_count: u32,
        /// A tally's stage, or `NONE` if it only scans; and its row of `size_log`, or `NONE`.
        stage: u32,
        tally: u32,
        /// The number of a compute pass.
        serial: u32,
        /// The control points of the largest patch that has a degree above three.
        net_size: u32,
        face_count: u32,
        patch_count: u32,
        use_count: u32,
        edge_count: u32,
        /// Whether this is the last level allowed.
        last_level: u32,
        /// The options, which a pipeline takes as a constant.
        modes: u32,
        /// The angle limit in radians, or 0.
        angle: f32,
        /// A scene's groups, or the lists of one of its views.
        group_count: u32,
        /// The iterations of the loop that tells whether the driver still runs loops.
        probe: u32,
        /// A scene's runs of kept faces, or the slots of one of its views.
        kept_count: u32,
        /// Always 0, which a driver cannot know.
        zero: u32,
        /// As in `Sizing`.
        scan_block: u32,
        tally_threads: u32,
        dice_chunk: u32,
        survey_work: u32,
        idle_block: u32,
        sort_fan: u32,
        curve_segment_count: u32,
        trim_segment_count: u32,
        unused: UVec3,
        /// The times that a bundle of kernels goes through its links.
        rounds: u32,
        /// What `table`, `first`, `items` and `items_size` say, for each table that a tally scans.
        top_tables: UVec4,
        top_firsts: UVec4,
        top_items: UVec4,
        top_sizes: UVec4,
        /// A level's tally may go on to the next level while the next nodes, pieces and
        /// surveys and the levels so far are fewer than this,
        level_room: UVec4,
        /// and the leaves, their pieces, the marks and the lines at most this.
        leaf_room: UVec4,
        /// The most that a tally with a row of `size_log` lets each size be, four to a row.
        limits: [UVec4; 9],
    }

    /// A Bézier patch of one of two models that are intersected. Lengths are shares of the smaller
    /// model's diagonal, and control points are relative to `origin`.
    BentPatch {
        origin: Vec3,
        first_point: u32,
        degree: UVec2,
        /// A cell of sides `h` stays within `dot(bend, h²)` of the hull of its corners.
        bend: Vec2,
        unused: UVec3,
        /// Rounding, and the distance at which surfaces count as touching.
        slack: f32,
    }

    /// A cell of each model, which may meet.
    Pair {
        /// Each cell's low corner and its size, within its patch's unit square.
        first: Vec4,
        second: Vec4,
        patches: UVec2,
        /// For each cell, `SPLIT_U`, `SPLIT_V` or `NONE`.
        cuts: UVec2,
    }
}
