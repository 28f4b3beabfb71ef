// What nsga2 and moead share; src/methods/multi/generations.ts is the reference.
// The pool is the children, then the parents. `work` holds columns, each with a word for every point of it.

const NONE = 0xffffffffu;

fn pool_size() -> u32 {
  return 2u * stage.population;
}

fn cell(column: u32, point: u32) -> u32 {
  return work[(now.run * COLUMNS + column) * pool_size() + point].word;
}

fn set_cell(column: u32, point: u32, word: u32) {
  work[(now.run * COLUMNS + column) * pool_size() + point].word = word;
}

fn pool_value(point: u32, k: u32) -> f32 {
  return bitcast<f32>(cell(VALUES + k, point));
}

fn pool_excess(point: u32) -> f32 {
  let violation = bitcast<f32>(cell(VIOLATIONS, point));
  return select(0.0, violation, violation > now.slack);
}

@compute @workgroup_size(GROUP)
fn fill_pool(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let point = enter_thread(id, groups, pool_size());
  if now.moving == 0u {
    return;
  }
  let is_child = point < stage.population;
  let member = point % stage.population;
  let parent_violation = select(kept[slot(member, PARENT_VIOLATIONS)], WORST, now.iteration == FIRST_BREEDING);
  let violation = select(parent_violation, reports[member_slot(member)].score.violation, is_child);
  set_cell(VIOLATIONS, point, bitcast<u32>(violation));
  for (var k = 0u; k < VECTOR_LENGTH; k++) {
    let value = select(kept[slot(member, PARENT_VECTORS + k)], vector(member, k), is_child);
    set_cell(VALUES + k, point, bitcast<u32>(select(0.0, value, violation < WORST)));
  }
  // Parents change places as they survive, so they are read from a copy.
  for (var d = 0u; !is_child && d < DIMENSIONS; d++) {
    older[slot(member, d)] = parent_gene(member, d);
  }
}

fn parent_gene(member: u32, d: u32) -> f32 {
  return kept[slot(member, PARENTS + d)];
}

// Makes a point of the pool the parent at `member`.
fn adopt(member: u32, point: u32) {
  for (var d = 0u; d < DIMENSIONS; d++) {
    if point < stage.population {
      kept[slot(member, PARENTS + d)] = positions[slot(point, d)];
    } else {
      kept[slot(member, PARENTS + d)] = older[slot(point - stage.population, d)];
    }
  }
  for (var k = 0u; k < VECTOR_LENGTH; k++) {
    kept[slot(member, PARENT_VECTORS + k)] = pool_value(point, k);
  }
  kept[slot(member, PARENT_VIOLATIONS)] = bitcast<f32>(cell(VIOLATIONS, point));
}
