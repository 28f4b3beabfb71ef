// NSGA-II; src/methods/multi/nsga2.ts is the reference.
// An iteration sorts the pool by its values, ranks it, sorts each front along each objective, measures crowding,
// and sorts by merit. The columns from LISTS hold a list for each objective, and then as many spare ones.

fn nearest(parent: u32, first: u32) -> u32 {
  var best = first;
  var least = WORST;
  for (var i = 0u; i < min(CANDIDATES, stage.population); i++) {
    let other = (first + i) % stage.population;
    let apart = abs(kept[slot(other, PARENT_VECTORS)] - kept[slot(parent, PARENT_VECTORS)]);
    if other != parent && apart < least {
      best = other;
      least = apart;
    }
  }
  return best;
}

fn mate(member: u32) -> vec3u {
  let choice = random_bits(this_key, MATING);
  var chosen: vec3u;
  for (var i = 0u; i < 3u; i++) {
    let drawn = below(this_key, MATING + 2u * i + 1u, stage.population);
    if i == 0u && low_half(choice) < END_CHANCE {
      chosen[i] = drawn % VECTOR_LENGTH;
    } else if i > 0u && high_half(choice) < settings.neighbour_chance {
      chosen[i] = nearest(chosen.x, drawn);
    } else {
      chosen[i] = min(drawn, below(this_key, MATING + 2u * i + 2u, stage.population));
    }
  }
  return chosen;
}

// What a sort goes by first: being infeasible, or the front, which is NONE for those that have none.
fn class_of(sort: u32, point: u32) -> u32 {
  if sort == BY_VALUES {
    return u32(pool_excess(point) > 0.0);
  }
  return cell(RANKS, point);
}

fn precedes(sort: u32, list: u32, a: u32, b: u32) -> bool {
  let classes = vec2u(class_of(sort, a), class_of(sort, b));
  if classes.x != classes.y {
    return classes.x < classes.y;
  }
  let is_by_merit = sort == BY_MERIT;
  let end = select(VALUES + VECTOR_LENGTH, KEYS + 1u, is_by_merit);
  for (var column = select(VALUES + list, KEYS, is_by_merit); column < end; column++) {
    let keys = bitcast<vec2f>(vec2u(cell(column, a), cell(column, b)));
    if keys.x != keys.y {
      return keys.x < keys.y;
    }
  }
  return a < b;
}

// How many of a sorted stretch of a column precede `point`. With no column, the stretch is of the pool itself.
fn count_before(sort: u32, list: u32, column: u32, first: u32, end: u32, point: u32) -> u32 {
  var low = first;
  var high = end;
  while low < high {
    let middle = (low + high) / 2u;
    if precedes(sort, list, listed(column, middle), point) {
      low = middle + 1u;
    } else {
      high = middle;
    }
  }
  return low - first;
}

fn listed(column: u32, place: u32) -> u32 {
  if column == NONE {
    return place;
  }
  return cell(column, place);
}

// One pass of a merge sort, in which each point finds its own place by a binary search of each run.
// The argument is the sort, the length of a run, the runs that are joined, and the passes still to come.
@compute @workgroup_size(GROUP)
fn merge_runs(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let sort = dispatch.argument.x;
  let run_length = dispatch.argument.y;
  let passes_left = dispatch.argument.w;
  let size = pool_size();
  let lists = select(1u + u32(sort == BY_VALUES && VECTOR_LENGTH == 3u), VECTOR_LENGTH, sort == BY_FRONT);
  let item = enter_thread(id, groups, lists * size);
  if now.moving == 0u {
    return;
  }
  let list = item / size;
  let source = select(LISTS + list + (~passes_left & 1u) * VECTOR_LENGTH, NONE, run_length == 1u);
  let point = listed(source, item % size);
  let joined = run_length * dispatch.argument.z;
  let base = item % size / joined * joined;
  var place = base;
  for (var first = base; first < min(base + joined, size); first += run_length) {
    place += count_before(sort, list, source, first, min(first + run_length, size), point);
  }
  if sort != BY_MERIT || passes_left > 0u {
    set_cell(LISTS + list + (passes_left & 1u) * VECTOR_LENGTH, place, point);
  } else if place < stage.population {
    adopt(place, point);
  }
}

// The first place of a front, which is the same in every list.
fn front_start(front: u32) -> u32 {
  var low = 0u;
  var high = pool_size();
  while low < high {
    let middle = (low + high) / 2u;
    if cell(RANKS, cell(LISTS, middle)) < front {
      low = middle + 1u;
    } else {
      high = middle;
    }
  }
  return low;
}

// Of halves, so that it can't overflow.
fn gap(k: u32, low: u32, high: u32) -> f32 {
  return 0.5 * pool_value(cell(LISTS + k, high), k) - 0.5 * pool_value(cell(LISTS + k, low), k);
}

fn crowding_distance(point: u32, front: u32) -> f32 {
  let first = front_start(front);
  let last = front_start(front + 1u) - 1u;
  var sum = 0.0;
  for (var k = 0u; k < VECTOR_LENGTH; k++) {
    let place = first + count_before(BY_FRONT, k, LISTS + k, first, last + 1u, point);
    if place == first || place == last {
      return WORST;
    }
    let range = gap(k, first, last);
    if range > 0.0 {
      sum += gap(k, place - 1u, place + 1u) / range;
    }
  }
  return sum;
}

@compute @workgroup_size(GROUP)
fn measure_crowding(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let point = enter_thread(id, groups, pool_size());
  if now.moving == 0u {
    return;
  }
  var key = pool_excess(point);
  if cell(RANKS, point) != NONE {
    key = -crowding_distance(point, cell(RANKS, point));
  }
  set_cell(KEYS, point, bitcast<u32>(key));
}
