// Non-dominated sorting; src/methods/multi/ranking.ts is the reference.
// A point's front depends on those of the points before it, so one workgroup takes the first list a block at a time.
// Its threads search the fronts so far all at once, settle among themselves who dominates whom, and then add the
// block's points to the fronts, one thread to a front.

var<workgroup> block_points: array<u32, TEAM>;
var<workgroup> block_ranks: array<u32, TEAM>;
var<workgroup> block_values: array<array<f32, VECTOR_LENGTH>, TEAM>;

fn is_no_worse(other: u32, point: u32) -> bool {
  for (var k = 1u; k < VECTOR_LENGTH; k++) {
    if pool_value(other, k) > pool_value(point, k) {
      return false;
    }
  }
  return true;
}

fn is_repeat(place: u32) -> bool {
  var is_same = place > 0u;
  for (var k = 0u; is_same && k < VECTOR_LENGTH; k++) {
    is_same = pool_value(cell(LISTS, place - 1u), k) == pool_value(cell(LISTS, place), k);
  }
  return is_same;
}

fn third(point: u32) -> f32 {
  return pool_value(point, 2u);
}

// How many feasible points have a lower second value.
fn tree_key(point: u32) -> u32 {
  var low = 0u;
  var high = pool_size();
  while low < high {
    let middle = (low + high) / 2u;
    let other = cell(LISTS + 1u, middle);
    if pool_excess(other) == 0.0 && pool_value(other, 1u) < pool_value(point, 1u) {
      low = middle + 1u;
    } else {
      high = middle;
    }
  }
  return low;
}

fn tree_dominates(root: u32, point: u32) -> bool {
  let key = cell(TREE_KEYS, point);
  var node = root;
  for (var bit = firstLeadingBit(pool_size()); node != NONE && third(cell(HELD, node)) <= third(point); bit--) {
    let side = (key >> bit) & 1u;
    let left = cell(LINKS, node);
    if cell(TREE_KEYS, cell(HELD, node)) <= key || (side == 1u && left != NONE && third(cell(HELD, left)) <= third(point)) {
      return true;
    }
    node = cell(LINKS + side, node);
  }
  return false;
}

fn add_to_tree(front: u32, point: u32) {
  var link = vec2u(HEADS, front);
  var carried = point;
  for (var bit = firstLeadingBit(pool_size()); cell(link.x, link.y) != NONE; bit--) {
    let node = cell(link.x, link.y);
    let other = cell(HELD, node);
    if third(carried) < third(other) {
      set_cell(HELD, node, carried);
      carried = other;
    }
    if cell(TREE_KEYS, cell(HELD, node)) <= cell(TREE_KEYS, carried) {
      return;
    }
    link = vec2u(LINKS + ((cell(TREE_KEYS, carried) >> bit) & 1u), node);
  }
  set_cell(link.x, link.y, point);
  set_cell(HELD, point, carried);
  set_cell(LINKS, point, NONE);
  set_cell(LINKS + 1u, point, NONE);
}

// Other than with three objectives, a front is a chain from its latest point, which with two decides alone.
fn front_dominates(front: u32, point: u32) -> bool {
  var other = cell(HEADS, front);
  if VECTOR_LENGTH == 2u {
    return is_no_worse(other, point);
  }
  if VECTOR_LENGTH == 3u {
    return tree_dominates(other, point);
  }
  while other != NONE && !is_no_worse(other, point) {
    other = cell(LINKS, other);
  }
  return other != NONE;
}

fn add_to_front(front: u32, point: u32) {
  if VECTOR_LENGTH == 3u {
    add_to_tree(front, point);
    return;
  }
  if VECTOR_LENGTH > 3u {
    set_cell(LINKS, point, cell(HEADS, front));
  }
  set_cell(HEADS, front, point);
}

// The first of the fronts so far that does not dominate the point at `place`, or NONE if it is to have no front.
fn search_fronts(place: u32, fronts: u32) -> u32 {
  let point = cell(LISTS, place);
  if pool_excess(point) > 0.0 || is_repeat(place) {
    return NONE;
  }
  if VECTOR_LENGTH == 3u {
    set_cell(TREE_KEYS, point, tree_key(point));
  }
  var rank = 0u;
  var end = fronts;
  while rank < end {
    let middle = (rank + end) / 2u;
    if front_dominates(middle, point) {
      rank = middle + 1u;
    } else {
      end = middle;
    }
  }
  return rank;
}

fn is_behind_in_block(earlier: u32, lane: u32) -> bool {
  var is_behind = true;
  for (var k = 1u; k < VECTOR_LENGTH; k++) {
    is_behind &= block_values[earlier][k] <= block_values[lane][k];
  }
  return is_behind;
}

// For the first thread of each front in the block: adds the block's points of that front, in order.
fn add_block(lane: u32, rank: u32, is_new_front: bool) {
  for (var earlier = 0u; earlier < lane; earlier++) {
    if block_ranks[earlier] == rank {
      return;
    }
  }
  if is_new_front {
    set_cell(HEADS, rank, NONE);
  }
  for (var later = lane; later < TEAM; later++) {
    if block_ranks[later] == rank {
      add_to_front(rank, block_points[later]);
    }
  }
}

@compute @workgroup_size(TEAM)
fn rank_pool(
  @builtin(local_invocation_index) lane: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  enter_group(group, groups);
  if lane == 0u {
    team_is_moving = now.moving;
  }
  if workgroupUniformLoad(&team_is_moving) == 0u {
    return;
  }
  var fronts = 0u;
  for (var base = 0u; base < pool_size(); base += TEAM) {
    let is_in_pool = base + lane < pool_size();
    let point = cell(LISTS, min(base + lane, pool_size() - 1u));
    var rank = NONE;
    if is_in_pool {
      rank = search_fronts(base + lane, fronts);
    }
    block_points[lane] = point;
    for (var k = 1u; k < VECTOR_LENGTH; k++) {
      block_values[lane][k] = pool_value(point, k);
    }
    let fronts_before = fronts;
    for (var settled = 0u; settled < TEAM; settled++) {
      if lane == settled {
        block_ranks[lane] = rank;
      }
      workgroupBarrier();
      let theirs = block_ranks[settled];
      if theirs != NONE {
        fronts = max(fronts, theirs + 1u);
        if settled < lane && theirs >= rank && is_behind_in_block(settled, lane) {
          rank = theirs + 1u;
        }
      }
    }
    storageBarrier();
    if is_in_pool {
      set_cell(RANKS, point, rank);
    }
    if rank != NONE {
      add_block(lane, rank, rank >= fronts_before);
    }
    storageBarrier();
    workgroupBarrier();
  }
}
