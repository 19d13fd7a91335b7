// Triangulates each strip by a sweep along it. The boundary falls into monotone chains; a lane is
// the region between a bottom chain and a top chain, and its front is what is left to triangulate.
//
// The twin's calls are states here, so that the common step is a short loop of its own.

const FINDING_STARTS: u32 = 0u;
const SWEEPING: u32 = 1u;

// The states that `run_steps` goes on from.
const PICKING: u32 = 0u;
const SETTLING: u32 = 1u;
const MOVING: u32 = 2u;
// Those that `handle_event` does, the last three once their extension is made.
const OPENING: u32 = 3u;
const ENDING: u32 = 4u;
const EXCHANGING: u32 = 5u;
const CLOSING: u32 = 6u;
const MERGING: u32 = 7u;
const SWAPPING: u32 = 8u;

// The work of a lane that opens, closes or exchanges.
const EVENT_WORK: u32 = 8u;

// The ring point that the sweep has come to, on the chain at `side` of a lane.
struct Visit {
    point: vec3i,
    beyond: vec3i,
    side: u32,
    lane: u32,
    // The lane that the chain was in before it began to settle.
    first_lane: u32,
    starting: bool,
    ending: bool,
    is_second_chain: bool,
}

// Two lanes that swap chains, of which `early` has the earlier tip.
struct Exchange {
    early: Lane,
    late: Lane,
    apex: FrontPoint,
    copy: u32,
    diagonal: u32,
    // Where the half that keeps the early lane's bottom goes.
    lanes: vec2u,
}

var<private> state: u32;
var<private> visit: Visit;
var<private> exchange: Exchange;
var<private> extension: Extension;
var<private> is_extending: bool;
// The end that the last extension made, and the one before it.
var<private> joints: vec2u;
// The lanes whose bottom and top chains end at the ring point.
var<private> ending_lanes: vec2u;

fn begin(next_state: u32, next_extension: Extension) {
    state = next_state;
    extension = next_extension;
    is_extending = true;
}

fn is_pending() -> bool {
    return progress.start_count + progress.lane_count > 0u;
}

// Puts the earliest of the starts that are left at the end of their list.
fn pick_start() {
    var earliest = vec3i();
    for (var k = 0u; k < progress.start_count; k++) {
        let key = key_of(get_lane_starts(base / 2u + k));
        let is_earlier = (k == 0u) | is_before(key, earliest);
        if !is_earlier {
            set_lane_starts(base / 2u + k - 1u, u32(key.z));
            set_lane_starts(base / 2u + k, u32(earliest.z));
        }
        earliest = select(earliest, key, is_earlier);
    }
    work += progress.start_count;
}

// Finds the next ring point in sweep order.
fn pick() {
    visit = Visit(vec3(2 * SPAN), vec3i(), TOP, NONE, NONE, false, false, false);
    if progress.start_count > 0u {
        visit.point = key_of(get_lane_starts(base / 2u + progress.start_count - 1u));
    }
    var index = 0u;
    loop {
        let targets = lane_at(index).targets;
        let bottom = key_of(targets.x);
        let top = key_of(targets.y);
        let is_top = is_before(top, bottom);
        let earlier = select(bottom, top, is_top);
        if (index < progress.lane_count) & is_before(earlier, visit.point) {
            visit.point = earlier;
            visit.lane = index;
            visit.side = u32(is_top);
        }
        index++;
        if index >= progress.lane_count { break; }
    }
    work += 1u + progress.lane_count;
    visit.first_lane = visit.lane;
    visit.beyond = key_of(onward(u32(visit.point.z))[visit.side]);
    visit.starting = visit.lane == NONE;
    visit.ending = is_before(visit.beyond, visit.point);
    state = select(SETTLING, OPENING, visit.starting);
}

// Moves the chain one lane towards the rank that it has at the ring point, or goes on from there.
fn settle() {
    let lane = visit.lane;
    let beyond = select(visit.point, visit.beyond, visit.starting);
    let may_sink = (lane <= visit.first_lane) & (lane > 0u);
    let may_rise = (lane >= visit.first_lane) & (lane + 1u < progress.lane_count);
    var heading = select(i32(may_rise), -1, may_sink);
    if heading != 0 {
        loop {
            let height = height_over(u32(i32(lane) + heading), visit.side, visit.point, beyond);
            let holds = height == heading;
            heading = select(i32(may_rise & (heading < 0)), heading, holds);
            if holds | (heading == 0) { break; }
        }
    }
    let ends = lane_at(lane).ends;
    let point = u32(visit.point.z);
    visit.lane = u32(i32(lane) + heading);
    exchange.lanes = vec2(min(lane, visit.lane));
    ending_lanes = vec2u();
    let ending_state = select(ENDING, CLOSING, progress.lane_count == 1u);
    state = select(select(MOVING, ending_state, visit.ending), PICKING, visit.starting);
    state = select(PICKING, select(state, EXCHANGING, heading != 0), has_room());
    let side = select(visit.side, BOTTOM, visit.ending);
    extension = Extension(ends[side], side, point, NONE, visit.ending);
    is_extending = (state == MOVING) | (state == CLOSING);
}

fn can_pick() -> bool {
    return is_pending() & has_room() & (work < args.budget);
}

fn run_steps() {
    loop {
        if is_extending {
            joints = vec2(extend(extension), joints.x);
            is_extending = false;
        }
        if state == MOVING {
            put_lanes_ends(base / 4u + visit.lane, visit.side, joints.x);
            put_lanes_targets(base / 4u + visit.lane, visit.side, u32(visit.beyond.z));
            state = PICKING;
        }
        if (state == PICKING) & can_pick() {
            pick();
        }
        if state == SETTLING {
            settle();
        }
        if !is_extending { break; }
    }
}

fn open_lane() {
    let point = u32(visit.point.z);
    progress.start_count--;
    pick_start();
    var index = progress.lane_count;
    while index > 0u {
        if height_over(index - 1u, BOTTOM, visit.point, key_of(onward(point).x)) >= 0 { break; }
        set_lane(index, lane_at(index - 1u));
        index--;
    }
    set_lane(index, Lane(vec2(new_front(FrontPoint(point, NONE, vec2(NONE)))), onward(point)));
    progress.lane_count++;
    work += EVENT_WORK;
    visit.lane = index;
    visit.first_lane = index;
    state = select(SETTLING, PICKING, progress.lane_count == 1u);
}

// Once both chains that end at the ring point have settled, their lane closes or their lanes merge.
fn end_chain() {
    var lanes = vec2(progress.lane_count);
    var bottom = NONE;
    for (var index = progress.lane_count; index > 0u; index--) {
        let lane = lane_at(index - 1u);
        let reaches = lane.targets == vec2(u32(visit.point.z));
        lanes = select(lanes, vec2(index - 1u), reaches);
        bottom = select(bottom, lane.ends.x, reaches.x);
    }
    ending_lanes = lanes;
    if visit.is_second_chain {
        begin(CLOSING, Extension(bottom, BOTTOM, u32(visit.point.z), NONE, lanes.x == lanes.y));
    } else {
        visit.is_second_chain = true;
        visit.side = 1u - visit.side;
        visit.lane = lanes[visit.side];
        visit.first_lane = visit.lane;
        state = SETTLING;
    }
}

fn close_chains() {
    let lanes = ending_lanes;
    var lower = lane_at(lanes.y);
    if (state == CLOSING) & (lanes.x != lanes.y) {
        begin(MERGING, Extension(lower.ends.y, TOP, u32(visit.point.z), NONE, false));
        return;
    }
    if state == MERGING {
        let upper = lane_at(lanes.x);
        lower.ends.y = graft(joints.x, TOP, get_fronts(joints.y), upper.ends.y);
        lower.targets.y = upper.targets.y;
        set_lane(min(lanes.x, lanes.y), lower);
    }
    progress.lane_count--;
    for (var lane = max(lanes.x, lanes.y); lane < progress.lane_count; lane++) {
        set_lane(lane, lane_at(lane + 1u));
    }
    work += EVENT_WORK;
    state = PICKING;
}

// Two lanes swap their chains at the visit's side, through a diagonal between their fronts.
fn begin_exchange() {
    var early = lane_at(exchange.lanes.x);
    var late = lane_at(exchange.lanes.x + 1u);
    var cut = newest(early);
    var apex = newest(late);
    let swapped = is_before(apex.key, cut.key);
    if swapped {
        let lane = early;
        let tip = cut;
        early = late;
        late = lane;
        cut = apex;
        apex = tip;
    }
    let copy = new_front(FrontPoint(cut.point.ring_point, cut.point.twin, vec2(NONE)));
    early.ends.y = graft(copy, TOP, cut.point, early.ends.y);
    let diagonal = new_triangle(vec3(cut.point.ring_point), COLLAPSED, vec3(NONE));
    let early_place = u32(swapped != (visit.side == BOTTOM));
    let lanes = exchange.lanes + vec2(early_place, 1u - early_place);
    exchange = Exchange(early, late, apex.point, copy, diagonal, lanes);
    work += EVENT_WORK;
    begin(SWAPPING, Extension(cut.index, TOP, apex.point.ring_point, diagonal, false));
}

// Finishes the half that keeps the early lane's bottom, or then the half that keeps its top.
fn swap_chain() {
    let side = extension.side;
    let end = graft(joints.x, side, exchange.apex, exchange.late.ends[side]);
    let targets = with_side(exchange.early.targets, side, exchange.late.targets[side]);
    set_lane(exchange.lanes[1u - side], Lane(with_side(exchange.early.ends, side, end), targets));
    state = SETTLING;
    if side == TOP {
        let apex = exchange.apex.ring_point;
        begin(SWAPPING, Extension(exchange.copy, BOTTOM, apex, exchange.diagonal + 1u, false));
    }
}

fn handle_event() {
    let event = state;
    if event == OPENING {
        open_lane();
    }
    if event == ENDING {
        end_chain();
    }
    if event == EXCHANGING {
        begin_exchange();
    }
    if event == SWAPPING {
        swap_chain();
    }
    if (event == CLOSING) | (event == MERGING) {
        close_chains();
    }
}

fn find_starts(ring: vec2u) {
    loop {
        let point = ring.x + progress.cursor;
        let key = key_of(point);
        let beside = onward(point);
        if is_before(key, key_of(beside.x)) & is_before(key, key_of(beside.y)) {
            set_lane_starts(base / 2u + progress.start_count, point);
            progress.start_count++;
        }
        progress.cursor++;
        work++;
        if (progress.cursor == ring.y) | (work >= args.budget) { break; }
    }
    if progress.cursor == ring.y {
        pick_start();
        progress.phase = SWEEPING;
        progress.cursor = 0u;
    }
}

// Stops after the step's budget, and goes on from there in the next dispatch.
fn sweep_strips(thread: u32) {
    let index = leaf_in_order(thread);
    let leaf = get_leaves(index);
    if args.first > 0u {
        progress = get_progresses(index);
    }
    if progress.phase >= SWEPT {
        return;
    }
    along_v = leaf.kind == STRIP_V;
    base = get_leaf_offsets_z(index);
    room = get_leaf_offsets_z(index + 1u) - base;
    if progress.phase == FINDING_STARTS {
        find_starts(ring_of(leaf));
    }
    if progress.phase == SWEEPING {
        loop {
            run_steps();
            handle_event();
            if (state == PICKING) & !can_pick() { break; }
        }
        if is_pending() & !has_room() {
            fault(leaf.face, FAULT_WORK);
            progress.triangle_count = 0u;
        }
        if !is_pending() | !has_room() {
            progress.phase = SWEPT;
            progress.waiting = LAST_WAITING;
            progress.first_collapsed = progress.triangle_count;
        }
    }
    if progress.phase != SWEPT {
        set_unfinished(0u, 1u);
    }
    set_progresses(index, progress);
}
