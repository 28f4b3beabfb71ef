// Ranks each run's scores as `ranking` in src/problem/score.ts does; kernels/sort.ts says how to use it.
// A bitonic network (Batcher 1968) in the form whose comparators all point one way, so that places
// beyond SORT_LENGTH, which would hold the worst, need no room and no work.

const TILE_THREADS = (SORT_LENGTH + TILE - 1u) / TILE * GROUP;

var<workgroup> tile: array<Order, TILE>;

fn order_slot(rank: u32) -> u32 {
  return now.run * SORT_LENGTH + rank;
}

// The index of the score at `rank`; 0 is the best.
fn ranked(rank: u32) -> u32 {
  return order[order_slot(rank)].ranked;
}

fn ranked_score(rank: u32) -> Score {
  return score_in(order[order_slot(rank)]);
}

fn score_in(entry: Order) -> Score {
  return Score(entry.ranked_values, entry.ranked_violations);
}

fn precedes(a: Order, b: Order) -> bool {
  return beats(score_in(a), score_in(b)) || (a.ranked < b.ranked && !beats(score_in(b), score_in(a)));
}

// The two places of a comparator. A merge into `block`s first folds each block in half, then halves the gap.
fn comparator(pair: u32, block: u32, gap: u32) -> vec2u {
  let first = 2u * pair - (pair & (gap - 1u));
  return vec2u(first, first ^ select(gap, block - 1u, 2u * gap == block));
}

// The stages that stay within a tile, of the merges into blocks of argument.x up to argument.y.
@compute @workgroup_size(GROUP)
fn sort_tiles(
  @builtin(global_invocation_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let base = enter_thread(id, groups, TILE_THREADS) / GROUP * TILE;
  let length = select(0u, min(TILE, SORT_LENGTH - base), now.moving > 0u);
  for (var i = lane; i < length; i += GROUP) {
    if dispatch.argument.x == 2u {
      let score = sort_score(base + i);
      tile[i] = Order(base + i, score.value, score.violation);
    } else {
      tile[i] = order[order_slot(base + i)];
    }
  }
  workgroupBarrier();
  for (var block = dispatch.argument.x; block <= dispatch.argument.y; block *= 2u) {
    for (var gap = min(block, TILE) / 2u; gap > 0u; gap /= 2u) {
      for (var pair = lane; pair < TILE / 2u; pair += GROUP) {
        let places = comparator(pair, block, gap);
        if places.y < length {
          let first = tile[places.x];
          let second = tile[places.y];
          if precedes(second, first) {
            tile[places.x] = second;
            tile[places.y] = first;
          }
        }
      }
      workgroupBarrier();
    }
  }
  for (var i = lane; i < length; i += GROUP) {
    order[order_slot(base + i)] = tile[i];
  }
}

// One stage whose gap, argument.y, reaches across tiles, of the merge into blocks of argument.x.
@compute @workgroup_size(GROUP)
fn sort_across(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let places = comparator(enter_thread(id, groups, SORT_PAIRS), dispatch.argument.x, dispatch.argument.y);
  if now.moving > 0u && places.y < SORT_LENGTH {
    let first = order[order_slot(places.x)];
    let second = order[order_slot(places.y)];
    if precedes(second, first) {
      order[order_slot(places.x)] = second;
      order[order_slot(places.y)] = first;
    }
  }
}
