// One workgroup scans the top level of each of a stage's tables. It then adds their totals up into
// the sizes that later kernels go by, and enforces the host's forecast where there is one.

var<workgroup> thread_sums: array<vec4u, GROUP_SIZE>;

fn scan_top(top: u32, thread: u32) {
    let items = bounded(args.top_items[top], args.top_sizes[top]);
    let size = (items + GROUP_SIZE - 1u) / GROUP_SIZE;
    let rows = block_rows(args.top_tables[top], args.top_firsts[top], items, thread, size);
    thread_sums[thread] = sum_rows(rows);
    wait_for_group();
    var before = vec4u();
    for (var other = 0u; other < thread; other++) {
        before = saturating_add(before, thread_sums[other]);
    }
    wait_for_group();
    let is_last = thread + 1u == GROUP_SIZE;
    let total = scan_rows(rows, before, is_last);
    if is_last {
        set_totals(top, total);
    }
}

// Returns the new size.
fn append(first: u32, size: u32, more: u32) -> u32 {
    let before = get_sizes(size);
    set_sizes(first, before);
    set_sizes(size, before + more);
    return before + more;
}

fn add_up() {
    let a = min(get_totals(0u), vec4(1u << 29u));
    let b = min(get_totals(1u), vec4(1u << 29u));
    if args.stage == STAGE_ROOTS {
        set_sizes(SIZE_TILES, a.x);
        set_sizes(SIZE_HIGH_TILES, a.w);
        set_sizes(SIZE_CHILDREN, args.face_count);
        set_sizes(SIZE_NEXT_PIECES, b.x);
    } else if args.stage == STAGE_LEVEL {
        set_sizes(SIZE_NODES, get_sizes(SIZE_CHILDREN));
        set_sizes(SIZE_PIECES, get_sizes(SIZE_NEXT_PIECES));
        set_sizes(SIZE_CHILDREN, a.x);
        set_sizes(SIZE_NEXT_PIECES, b.x + b.y + b.z);
        set_sizes(SIZE_CROSSINGS, b.z);
        set_sizes(SIZE_CELLS, a.w);
        set_sizes(SIZE_LEVELS, get_sizes(SIZE_LEVELS) + 1u);
        append(SIZE_FIRST_LEAF, SIZE_LEAVES, a.y);
        append(SIZE_FIRST_LEAF_PIECE, SIZE_LEAF_PIECES, a.z);
        let edges = args.edge_count + append(SIZE_FIRST_LINE, SIZE_LINES, b.z / 2u);
        set_sizes(SIZE_EDGES, edges);
        set_sizes(SIZE_SPANS, edges + append(SIZE_FIRST_MARK, SIZE_MARKS, b.w));
    } else if args.stage == STAGE_SPANS {
        set_sizes(SIZE_INTERVALS, a.x);
    } else if args.stage == STAGE_RINGS {
        let on_edges = min(get_interval_offsets(get_sizes(SIZE_INTERVALS)), vec4(1u << 29u));
        set_sizes(SIZE_EXTRA_POINTS, on_edges.x);
        set_sizes(SIZE_RING, a.x);
        set_sizes(SIZE_FIRST_INNER_VERTEX, args.use_count + on_edges.y);
        set_sizes(SIZE_VERTICES, args.use_count + on_edges.y + b.x);
        set_sizes(SIZE_CHUNKS, b.y);
        set_sizes(SIZE_SCRATCH, b.z);
        set_sizes(SIZE_CELLS, b.w);
        set_sizes(SIZE_STRIPS, dot(get_totals(2u), vec4(1u)));
    } else {
        set_sizes(SIZE_TRIANGLES, a.x);
        set_sizes(SIZE_UNFINISHED, atomicExchange(&words[at_unfinished(0u)], 0u));
    }
}

fn enforce_forecast() {
    let first = args.tally * SIZE_COUNT;
    var overflows = false;
    for (var size = 0u; size < SIZE_COUNT; size++) {
        let value = get_sizes(size);
        set_size_log(first + size, value);
        overflows |= value > get_size_limits((first + size) / 4u)[size % 4u];
    }
    for (var size = 0u; size < select(0u, SIZE_COUNT, overflows); size++) {
        set_sizes(size, u32(size == SIZE_OVERFLOW));
    }
}

fn tally(thread: u32, top_count: u32) {
    var top = 0u;
    loop {
        scan_top(top, thread);
        top++;
        if top >= top_count { break; }
    }
    if thread + 1u == GROUP_SIZE && args.stage != NONE && get_sizes(SIZE_OVERFLOW) == 0u {
        add_up();
        if has(MODE_FORECAST) {
            enforce_forecast();
        }
    }
}
