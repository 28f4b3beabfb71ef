// MOEA/D; src/methods/multi/moead.ts is the reference.
// After the genes' kinds the table holds each member's weights, and then each one's neighbours.

// The places in an objective's column of SCALING.
const IDEAL = 0u;
const SCALE = 1u;

// Minus the least value, the worst child's and the worst parent's, so that all are found by `max`.
var<workgroup> extremes: array<vec3f, TEAM>;

fn neighbour(member: u32, i: u32) -> u32 {
  return u32(table(DIMENSIONS + stage.population * VECTOR_LENGTH + member * settings.neighbours + i));
}

fn mate(member: u32) -> vec3u {
  var chosen = vec3u(member);
  for (var i = 1u; i < 3u; i++) {
    if uniform_draw(this_key, MATING) < settings.neighbour_chance {
      chosen[i] = neighbour(member, below(this_key, MATING + i, settings.neighbours));
    } else {
      chosen[i] = below(this_key, MATING + i, stage.population);
    }
  }
  return chosen;
}

fn set_scaling(k: u32) {
  var found = extremes[0];
  for (var lane = 1u; lane < TEAM; lane++) {
    found = max(found, extremes[lane]);
  }
  let least = -found.x;
  let worst = select(found.y, found.z, found.z > least);
  var factor = 0.0;
  if worst > least {
    factor = 1.0 / clamp(worst - least, 1.0 / WIDEST, WIDEST);
  }
  set_cell(SCALING + k, IDEAL, bitcast<u32>(least));
  set_cell(SCALING + k, SCALE, bitcast<u32>(factor));
}

@compute @workgroup_size(TEAM)
fn find_scaling(
  @builtin(local_invocation_index) lane: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  enter_group(group, groups);
  for (var k = 0u; k < VECTOR_LENGTH; k++) {
    var found = vec3f(-WORST);
    for (var point = lane; now.moving > 0u && point < pool_size(); point += TEAM) {
      if pool_excess(point) == 0.0 {
        let value = pool_value(point, k);
        found = max(found, select(vec3f(-value, -WORST, value), vec3f(-value, value, -WORST), point < stage.population));
      }
    }
    extremes[lane] = found;
    workgroupBarrier();
    if lane == 0u && now.moving > 0u {
      set_scaling(k);
    }
    workgroupBarrier();
  }
}

fn distance_of(member: u32, point: u32) -> f32 {
  if pool_excess(point) > 0.0 {
    return WORST;
  }
  var farthest = 0.0;
  var sum = 0.0;
  for (var k = 0u; k < VECTOR_LENGTH; k++) {
    let scaled = (pool_value(point, k) - bitcast<f32>(cell(SCALING + k, IDEAL))) * bitcast<f32>(cell(SCALING + k, SCALE));
    farthest = max(farthest, scaled * table(DIMENSIONS + member * VECTOR_LENGTH + k));
    sum += scaled;
  }
  return farthest + SUM_WEIGHT * sum;
}

@compute @workgroup_size(GROUP)
fn survive(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let member = enter_thread(id, groups, stage.population);
  if now.moving == 0u {
    return;
  }
  var best = stage.population + member;
  if pool_excess(member) > 0.0 && pool_excess(member) <= pool_excess(best) {
    best = member;
  }
  var least = distance_of(member, best);
  for (var i = 0u; i < settings.neighbours + STRANGERS; i++) {
    var child = (member + below(subkey(now.key, EVERYONE), i, stage.population)) % stage.population;
    if i < settings.neighbours {
      child = neighbour(member, i);
    }
    let own = distance_of(member, child);
    if own < least {
      best = child;
      least = own;
    }
  }
  adopt(member, best);
}
