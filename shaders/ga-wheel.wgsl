// Roulette on fitness or on rank; src/methods/ga/selection.ts is the reference.

// The wheel is a running sum of the parents' slices, which are whole numbers. A workgroup sums one segment.
const SEGMENT = GROUP * SLICES_A_THREAD;

var<workgroup> thread_sums: array<u32, GROUP>;

fn slice_end(member: u32) -> u32 {
  return family.records[member_slot(member)].wheel;
}

fn slice_start(member: u32) -> u32 {
  return select(0u, slice_end(max(member, 1u) - 1u), member > 0u);
}

// How many ranks have a finite value and a violation of at most `limit`.
fn count_within(limit: f32) -> u32 {
  var low = 0u;
  var high = stage.population;
  while low < high {
    let middle = (low + high) / 2u;
    let score = ranked_score(middle);
    if score.value < WORST && score.violation <= limit {
      low = middle + 1u;
    } else {
      high = middle;
    }
  }
  return low;
}

// Where a score lies, from 0 at the worst to 1 at the best.
// Eighths keep the divisor within the range where division is specified.
fn between(score: f32, best: f32, worst: f32) -> f32 {
  let range = 0.125 * worst - 0.125 * best;
  return select(1.0, saturate((0.125 * worst - 0.125 * score) / max(range, 2e-38)), range >= 2e-38);
}

// From 0 for the worst parent to 1 for the best, where so many have a finite score and so many are feasible.
fn fitness(member: u32, finite: u32, feasible: u32) -> f32 {
  let divide = select(select(0.5, 0.0, feasible == finite), 1.0, feasible == 0u);
  let score = parent_score(member);
  if rank_of(member) < feasible {
    return divide + (1.0 - divide) * between(score.value, ranked_score(0u).value, ranked_score(feasible - 1u).value);
  }
  if rank_of(member) < finite {
    return divide * between(score.violation, ranked_score(feasible).violation, ranked_score(finite - 1u).violation);
  }
  return 0.0;
}

// Enters a thread of the two dispatches below, and gives the range of members that it handles.
fn enter_segment(id: vec3u, groups: vec3u) -> vec2u {
  let segments = (stage.population + SEGMENT - 1u) / SEGMENT;
  let first = enter_thread(id, groups, segments * GROUP) * SLICES_A_THREAD;
  return vec2u(first, select(0u, min(first + SLICES_A_THREAD, stage.population), now.moving > 0u));
}

// The sum of what the workgroup's first `count` threads give.
fn sum_of_threads(lane: u32, own: u32, count: u32) -> u32 {
  thread_sums[lane] = own;
  workgroupBarrier();
  var sum = 0u;
  for (var other = 0u; other < count; other++) {
    sum += thread_sums[other];
  }
  return sum;
}

// Sizes the slices, and leaves in `segment_sums` their running sums within each segment.
@compute @workgroup_size(GROUP)
fn cut_slices(
  @builtin(global_invocation_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let members = enter_segment(id, groups);
  let finite = count_within(WORST);
  let feasible = count_within(now.slack);
  var sum = 0u;
  for (var member = members.x; member < members.y; member++) {
    var merit = (stage.population - 1u - rank_of(member)) / settings.ranks_alike;
    if BY_FITNESS {
      merit = u32(fitness(member, finite, feasible) * f32(settings.levels) + 0.5);
    }
    sum += 1u + merit;
    family.records[member_slot(member)].segment_sums = sum;
  }
  let before = sum_of_threads(lane, sum, lane);
  for (var member = members.x; member < members.y; member++) {
    family.records[member_slot(member)].segment_sums += before;
  }
}

// Adds to each running sum the totals of all earlier segments.
@compute @workgroup_size(GROUP)
fn join_segments(
  @builtin(global_invocation_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let members = enter_segment(id, groups);
  var sum = 0u;
  for (var segment = lane; now.moving > 0u && segment < members.x / SEGMENT; segment += GROUP) {
    sum += family.records[member_slot((segment + 1u) * SEGMENT - 1u)].segment_sums;
  }
  let before = sum_of_threads(lane, sum, GROUP);
  for (var member = members.x; member < members.y; member++) {
    family.records[member_slot(member)].wheel = before + family.records[member_slot(member)].segment_sums;
  }
}

// The parent on whose slice a random ball lands. The first `barred` entries of `taken` are cut out of the wheel.
fn spin(draw: u32, barred: u32) -> u32 {
  var sum = slice_end(stage.population - 1u);
  for (var i = 0u; NO_TWINS && i < barred; i++) {
    sum -= slice_end(taken[i]) - slice_start(taken[i]);
  }
  var ball = min(u32(uniform_draw(this_key, draw) * f32(sum)), sum - 1u);
  for (var i = 0u; NO_TWINS && i < barred; i++) {
    let first = slice_start(taken[i]);
    ball += select(0u, slice_end(taken[i]) - first, ball >= first);
  }
  var low = 0u;
  var high = stage.population - 1u;
  while low < high {
    let middle = (low + high) / 2u;
    if ball < slice_end(middle) {
      high = middle;
    } else {
      low = middle + 1u;
    }
  }
  return low;
}
