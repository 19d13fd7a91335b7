// Lets the chain of a level go on to the next without the host, while the levels stay small.

var<workgroup> goes_on: u32;

fn with_count(step: Step, count: u32) -> Step {
    var counted = step;
    counted.count = count;
    return counted;
}

// Gives the links the steps that the host would, and tells whether the tables have room for them.
fn repeats(within: u32) -> bool {
    let last = vec2(get_sizes(SIZE_NODES), get_sizes(SIZE_PIECES));
    let scattered = max(last, vec2(get_sizes(SIZE_CROSSINGS)));
    let next = vec3(get_sizes(SIZE_CHILDREN), get_sizes(SIZE_NEXT_PIECES), get_sizes(SIZE_LEVELS));
    let kept = vec4(
        get_sizes(SIZE_LEAVES),
        get_sizes(SIZE_LEAF_PIECES),
        get_sizes(SIZE_MARKS),
        get_sizes(SIZE_LINES),
    );
    let step = steps[4];
    steps[0] = with_count(step, scattered.x);
    steps[1] = with_count(step, scattered.y);
    steps[2] = with_count(step, next.x);
    steps[3] = with_count(step, next.y);
    steps[4].top_items = vec4(next.xy, 0u, 0u);
    if within == 0u {
        goes_on = u32((last.x > 0u) & all(next < step.level_room.xyz) & all(kept <= step.leaf_room));
    }
    return workgroupUniformLoad(&goes_on) != 0u;
}
