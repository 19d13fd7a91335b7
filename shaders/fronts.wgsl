// The lanes of a strip's sweep, and the fronts between triangulated and untouched ground.

const BOTTOM: u32 = 0u;
const TOP: u32 = 1u;

var<private> progress: Progress;
var<private> along_v: bool;
// The leaf's part of the scratch tables.
var<private> base: u32;
var<private> room: u32;
var<private> work: u32;

// A ring point's place in the sweep's frame, then its index, which settles ties.
fn key_of(ring_point: u32) -> vec3i {
    let at = get_ring(ring_point).at;
    return vec3(select(at, vec2(at.y, -at.x), along_v), i32(ring_point));
}

fn is_before(a: vec3i, b: vec3i) -> bool {
    return select(select((a.z < b.z), (a.y < b.y), a.y != b.y), (a.x < b.x), a.x != b.x);
}

// The next ring points of a bottom chain and of a top chain.
fn onward(ring_point: u32) -> vec2u {
    return vec2(get_ring_next(ring_point), get_ring_previous(ring_point));
}

fn with_side(pair: vec2u, side: u32, value: u32) -> vec2u {
    return select(pair, vec2(value), axis_mask(side));
}

fn lane_at(index: u32) -> Lane {
    return get_lanes(base / 4u + index);
}

fn set_lane(index: u32, lane: Lane) {
    set_lanes(base / 4u + index, lane);
}

fn has_room() -> bool {
    return (progress.front_count + 3u <= room) & (progress.lane_count < room / 4u);
}

fn new_front(point: FrontPoint) -> u32 {
    let index = base + progress.front_count;
    progress.front_count++;
    set_fronts(index, point);
    return index;
}

// Returns its first half-edge.
fn new_triangle(corners: vec3u, shape: f32, twins: vec3u) -> u32 {
    let index = base + progress.triangle_count;
    progress.triangle_count++;
    set_strip_triangles(index, StripTriangle(corners, shape, twins, NONE));
    return 4u * index;
}

// A ring point to add at one end of a front, with the half-edge behind the new link.
struct Extension {
    end: u32,
    side: u32,
    ring_point: u32,
    behind: u32,
    closing: bool,
}

// Cuts off the triangles that the ring point closes, and returns the front's new end.
fn extend(extension: Extension) -> u32 {
    let side = extension.side;
    let key = key_of(extension.ring_point);
    var end = extension.end;
    var behind = extension.behind;
    var outer = get_fronts(end);
    var outer_key = key_of(outer.ring_point);
    var inward = outer.links[1u - side];
    if inward != NONE {
        loop {
            let inner = get_fronts(inward);
            let inner_key = key_of(inner.ring_point);
            let turn = orientation(outer_key.xy, key.xy, inner_key.xy);
            let is_noise = all(abs(outer_key.xy - inner_key.xy) <= vec2(2 * SLACK));
            let is_convex = (turn == select(-1, 1, side == BOTTOM)) | is_noise;
            if !(is_convex | extension.closing | is_before(outer_key, inner_key)) { break; }
            let corners = vec3(outer.ring_point, extension.ring_point, inner.ring_point);
            let old = select(vec2(inner.twin, behind), vec2(behind, outer.twin), side == BOTTOM);
            let wound = select(corners.xzy, corners, side == BOTTOM);
            let first_edge = new_triangle(wound, 0.0, vec3(old.x, NONE, old.y));
            set_twins(old, first_edge + vec2(0u, 2u));
            behind = first_edge + 1u;
            end = inward;
            outer = inner;
            outer_key = inner_key;
            inward = inner.links[1u - side];
            work++;
            if inward == NONE { break; }
        }
    }
    let twin = select(NONE, behind, side == BOTTOM);
    let links = with_side(vec2(NONE), 1u - side, end);
    let index = new_front(FrontPoint(extension.ring_point, twin, links));
    outer.twin = select(behind, outer.twin, side == BOTTOM);
    outer.links = with_side(outer.links, side, index);
    set_fronts(end, outer);
    return index;
}

// The point of a front that the sweep reached last.
struct Tip {
    index: u32,
    point: FrontPoint,
    key: vec3i,
}

fn newest(lane: Lane) -> Tip {
    var tip = Tip(NONE, FrontPoint(), vec3i());
    var index = lane.ends.x;
    loop {
        let point = get_fronts(index);
        let key = key_of(point.ring_point);
        if (tip.index != NONE) & !is_before(tip.key, key) { break; }
        tip = Tip(index, point, key);
        index = point.links.y;
        work++;
        if index == NONE { break; }
    }
    return tip;
}

// Carries a front on from its end `joint` at `side`, as `old` went on from the same ring point.
fn graft(joint: u32, side: u32, old: FrontPoint, far_end: u32) -> u32 {
    let next = old.links[side];
    if next == NONE {
        return joint;
    }
    put_fronts_links(joint, side, next);
    put_fronts_links(next, 1u - side, joint);
    if side == TOP {
        put_fronts_twin(joint, 0u, old.twin);
    }
    return far_end;
}

// 1 if a point is above a lane's chain at `side`, -1 if below. On the chain, `beyond` decides.
fn height_over(index: u32, side: u32, point: vec3i, beyond: vec3i) -> i32 {
    let lane = lane_at(index);
    let start = key_of(get_fronts_ring_point(lane.ends[side])).xy;
    let end = key_of(lane.targets[side]).xy;
    let height = orientation(start, end, point.xy);
    return select(height, orientation(start, end, beyond.xy), height == 0);
}
