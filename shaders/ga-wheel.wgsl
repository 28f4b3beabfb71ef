// Roulette on fitness or on rank; src/methods/ga/selection.ts is the reference.

fn slice_end(member: u32) -> u32 {
  return records[member_slot(member)].wheel;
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

// Eighths keep the divisor within the range where division is specified.
fn between(score: f32, best: f32, worst: f32) -> f32 {
  let range = 0.125 * worst - 0.125 * best;
  return select(1.0, saturate((0.125 * worst - 0.125 * score) / max(range, 2e-38)), range >= 2e-38);
}

fn fitness(member: u32) -> f32 {
  let finite = count_within(WORST);
  let feasible = count_within(now.slack);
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

@compute @workgroup_size(GROUP)
fn cut_slices(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let member = enter_thread(id, groups, stage.population);
  if now.moving > 0u {
    var merit = (stage.population - 1u - rank_of(member)) / RANKS_ALIKE;
    if BY_FITNESS {
      merit = u32(fitness(member) * f32(LEVELS) + 0.5);
    }
    records[member_slot(member)].wheel = 1u + merit;
  }
}

// Prefix sums in place, as Brent and Kung's but RADIX at a time. The pass has argument.y threads a run.
// Going up, a thread sums along the ends of RADIX blocks of argument.x members.
@compute @workgroup_size(GROUP)
fn sum_up(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let block = dispatch.argument.x;
  let base = enter_thread(id, groups, dispatch.argument.y) * RADIX * block;
  var sum = 0u;
  for (var end = base + block; now.moving > 0u && end <= min(base + RADIX * block, stage.population); end += block) {
    sum += slice_end(end - 1u);
    records[member_slot(end - 1u)].wheel = sum;
  }
}

// Going down, it adds all that comes before them to those ends but the last, which the level above finished.
@compute @workgroup_size(GROUP)
fn sum_down(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let block = dispatch.argument.x;
  let base = enter_thread(id, groups, dispatch.argument.y) * RADIX * block;
  for (var end = base + block; now.moving > 0u && end <= min(base + (RADIX - 1u) * block, stage.population); end += block) {
    records[member_slot(end - 1u)].wheel += slice_start(base);
  }
}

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
