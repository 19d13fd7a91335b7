// Merges the tiles under a node, and finds the fewest cells that meet the result.

// The most cells in u and in v that a tile in each quarter of a node asks for.
struct Quarters {
    u: vec4f,
    v: vec4f,
}

struct Survey {
    complete: bool,
    first_span: vec2u,
    last_span: vec2u,
    bound: Tile,
    ideal: f32,
    turn: vec2f,
    quarters_along_u: Quarters,
    quarters_along_v: Quarters,
}

fn size_of_node(node: Node) -> vec2f {
    return vec2f(max(node.high - node.low, vec2(1))) / f32(SPAN);
}

fn with_cells(quarters: Quarters, cells: vec2f, start: f32, end: f32) -> Quarters {
    let starts = vec4(0.0, 0.25, 0.5, 0.75);
    let covered = (starts < vec4(end - 1e-4)) & (starts > vec4(start - 0.2499));
    return Quarters(
        max(quarters.u, select(vec4(1.0), vec4(cells.x), covered)),
        max(quarters.v, select(vec4(1.0), vec4(cells.y), covered)),
    );
}

// Adds a tile that covers `start..end` of the node's unit square.
fn add_tile(survey: ptr<function, Survey>, tile: Tile, size: vec2f, start: vec2f, end: vec2f) {
    let old = *survey;
    let cells = max(tile.rate * size, vec2(1.0));
    (*survey).bound = Tile(
        max(old.bound.uu, tile.uu),
        max(old.bound.uv, tile.uv),
        max(old.bound.vv, tile.vv),
        max(old.bound.whole, tile.whole),
        max(old.bound.line_rate, tile.line_rate),
        max(old.bound.turn, tile.turn),
        max(old.bound.rate, cells),
        vec2f(),
    );
    let area = (end.x - start.x) * (end.y - start.y);
    (*survey).ideal += cells.x * cells.y * area;
    (*survey).turn += tile.turn * size * area;
    (*survey).quarters_along_u = with_cells(old.quarters_along_u, cells, start.x, end.x);
    (*survey).quarters_along_v = with_cells(old.quarters_along_v, cells, start.y, end.y);
}

// The patch columns and rows at two lattice points.
fn spans_at_both(face: Face, at: vec4i) -> vec4u {
    var first = vec4u();
    var end = face.spans.xyxy;
    loop {
        let middle = (first + end) / 2u;
        let is_before = vec4(knots_at(face, middle.xy), knots_at(face, middle.zw)) <= at;
        first = select(first, middle, is_before);
        end = select(middle, end, is_before);
        if all(first + 1u >= end) { break; }
    }
    return first;
}

// One loop takes the tiles of all patches, so that no thread waits for another's patch to end.
fn survey_node(face: Face, node: Node) -> Survey {
    let inset = min((node.high - node.low) / 2, vec2(2 * SLACK));
    let low = node.low + inset;
    let high = node.high - inset;
    var survey: Survey;
    let ends = spans_at_both(face, vec4(low, high));
    survey.first_span = ends.xy;
    survey.last_span = ends.zw;
    let size = size_of_node(node);
    let per_extent = 1.0 / vec2f(max(node.high - node.low, vec2(1)));
    let patches = ends.zw - ends.xy + 1u;
    var work = patches.x * patches.y;
    var spans = ends.xy;
    // From the first of the patch's tiles that the node has.
    var within = vec2i();
    loop {
        let index = face.first_patch + spans.y * face.spans.x + spans.x;
        let whole = get_patches(index);
        let offsets = get_patch_offsets(index).xyz;
        let tiles = vec2i((get_patch_offsets(index + 1u).xyz - offsets).yz);
        let width = vec2f(whole.high - whole.low) / vec2f(tiles);
        let first = clamp(vec2i(vec2f(low - whole.low) / width), vec2(0), tiles - 1);
        let last = clamp(vec2i(vec2f(high - whole.low) / width), first, tiles - 1);
        let at = first + within;
        let start = vec2f(whole.low - node.low) + vec2f(at) * width;
        let end = min((start + width) * per_extent, vec2(1.0));
        let tile = get_tiles(offsets.x + u32(at.y * tiles.x + at.x));
        add_tile(&survey, tile, size, max(start * per_extent, vec2f()), end);

        let ends_patch = all(at >= last);
        let next_tile = select(within + vec2(1, 0), vec2(0, within.y + 1), at.x >= last.x);
        let next_spans = select(spans + vec2(1u, 0u), vec2(ends.x, spans.y + 1u), spans.x >= ends.z);
        within = select(next_tile, vec2i(), ends_patch);
        spans = select(spans, next_spans, ends_patch);
        work += u32(!ends_patch);
        if (spans.y > ends.w) | (work > MAX_NODE_TILES) { break; }
    }
    survey.complete = work <= MAX_NODE_TILES;
    return survey;
}

fn count_for(size: f32, side: f32) -> f32 {
    return max(ceil(size / max(side, 1e-12) - 1e-4), 1.0);
}

fn fewer_cells(best: vec2f, cells: vec2f) -> vec2f {
    return select(best, cells, cells.x * cells.y < best.x * best.y);
}

// The columns and rows of the node, then the largest cell that still meets its bound.
fn choose_cells(face: Face, survey: Survey, size: vec2f) -> vec4f {
    let room = size / max(survey.turn / MAX_TURN, vec2(1.0));
    let limits = limits_of(survey.bound, face.flags, room);
    let even = largest_cell(limits);
    let rounded_up = vec2(count_for(size.x, even.x), count_for(size.y, even.y));
    let least = vec2(count_for(size.x, limits.most.x), count_for(size.y, limits.most.y));
    var best = rounded_up;
    var fewer = 0.0;
    loop {
        let kept = max(rounded_up - fewer, least);
        best = fewer_cells(best, vec2(count_for(size.x, widest(limits, size.y / kept.y)), kept.y));
        best = fewer_cells(best, vec2(kept.x, count_for(size.y, tallest(limits, size.x / kept.x))));
        fewer += 1.0;
        if fewer > 1.0 { break; }
    }
    let cell = size / best;
    var reach = min(cell * min(headroom(limits, cell), 1.4), limits.most);
    if best.y == 1.0 {
        reach = vec2(widest(limits, cell.y), cell.y);
    } else if best.x == 1.0 {
        reach = vec2(cell.x, tallest(limits, cell.x));
    }
    return vec4(best, max(reach, cell));
}
