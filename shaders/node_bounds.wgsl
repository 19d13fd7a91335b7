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

fn survey_node(face: Face, node: Node) -> Survey {
    let inset = min((node.high - node.low) / 2, vec2(2 * SLACK));
    let low = node.low + inset;
    let high = node.high - inset;
    var survey: Survey;
    survey.first_span = spans_at(face, low);
    survey.last_span = spans_at(face, high);
    let size = size_of_node(node);
    let per_extent = 1.0 / vec2f(max(node.high - node.low, vec2(1)));
    let patches = survey.last_span - survey.first_span + 1u;
    var work = patches.x * patches.y;
    var row = survey.first_span.y;
    var rows = vec2(0, knot_at(face, 1u, row));
    let first_knot = knot_at(face, 0u, survey.first_span.x);
    loop {
        // Each patch's end is the next one's start, and is read once.
        rows = vec2(rows.y, knot_at(face, 1u, row + 1u));
        let first_patch = face.first_patch + row * face.spans.x;
        var column = survey.first_span.x;
        var left = first_knot;
        var offsets = get_patch_offsets(first_patch + column).xyz;
        loop {
            column++;
            let right = knot_at(face, 0u, column);
            let next = get_patch_offsets(first_patch + column).xyz;
            let tiles = vec2i((next - offsets).yz);
            let corner = vec2(left, rows.x);
            let width = vec2f(vec2(right, rows.y) - corner) / vec2f(tiles);
            let first = clamp(vec2i(vec2f(low - corner) / width), vec2(0), tiles - 1);
            let last = clamp(vec2i(vec2f(high - corner) / width), first, tiles - 1);
            work += u32((last.x - first.x + 1) * (last.y - first.y + 1) - 1);
            var at = first;
            loop {
                let start = vec2f(corner - node.low) + vec2f(at) * width;
                let tile = get_tiles(offsets.x + u32(at.y * tiles.x + at.x));
                let end = min((start + width) * per_extent, vec2(1.0));
                add_tile(&survey, tile, size, max(start * per_extent, vec2f()), end);
                at = select(vec2(at.x + 1, at.y), vec2(first.x, at.y + 1), at.x >= last.x);
                if at.y > last.y || work > MAX_NODE_TILES { break; }
            }
            left = right;
            offsets = next;
            if column > survey.last_span.x || work > MAX_NODE_TILES { break; }
        }
        row++;
        if row > survey.last_span.y || work > MAX_NODE_TILES { break; }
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
