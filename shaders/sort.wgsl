// Ranks each run's scores as `ranking` in src/problem/score.ts does; kernels/sort.ts says how to use it.
// Workgroups sort tiles, which a few dispatches then merge. `order` has two halves, which those dispatches
// read and write in turn; the last writes the first half.

var<workgroup> tile: array<Order, TILE>;

fn order_slot(half: u32, place: u32) -> u32 {
  return (2u * now.run + half) * settings.sort_length + place;
}

// The index of the score at `rank`; 0 is the best.
fn ranked(rank: u32) -> u32 {
  return order[order_slot(0u, rank)].ranked;
}

fn ranked_score(rank: u32) -> Score {
  return score_in(order[order_slot(0u, rank)]);
}

fn score_in(entry: Order) -> Score {
  return Score(entry.ranked_values, entry.ranked_violations);
}

fn precedes(a: Order, b: Order) -> bool {
  return beats(score_in(a), score_in(b)) || (a.ranked < b.ranked && !beats(score_in(b), score_in(a)));
}

// Puts an entry at `rank` in the sorted stretch that begins at `first`. argument.x is the half to write.
fn place_entry(entry: Order, first: u32, rank: u32) {
  note_rank(entry.ranked, rank);
  if rank < settings.sort_wanted {
    order[order_slot(dispatch.argument.x, first + rank)] = entry;
  }
}

// The two places of a comparator. A merge into `block`s first folds each block in half, then halves the gap.
fn comparator(pair: u32, block: u32, gap: u32) -> vec2u {
  let first = 2u * pair - (pair & (gap - 1u));
  return vec2u(first, first ^ select(gap, block - 1u, 2u * gap == block));
}

// A bitonic network (Batcher 1968) in the form whose comparators all point one way, so that places beyond
// the last score, which would hold the worst, need no room and no work.
@compute @workgroup_size(GROUP)
fn sort_tiles(
  @builtin(global_invocation_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let tiles = (settings.sort_length + TILE - 1u) / TILE;
  let first = enter_thread(id, groups, tiles * GROUP) / GROUP * TILE;
  let length = select(0u, min(TILE, settings.sort_length - first), now.moving > 0u);
  for (var i = lane; i < length; i += GROUP) {
    let score = sort_score(first + i);
    tile[i] = Order(first + i, score.value, score.violation);
  }
  workgroupBarrier();
  for (var block = 2u; block <= TILE; block *= 2u) {
    for (var gap = block / 2u; gap > 0u; gap /= 2u) {
      for (var pair = lane; pair < TILE / 2u; pair += GROUP) {
        let places = comparator(pair, block, gap);
        if places.y < length {
          let earlier = tile[places.x];
          let later = tile[places.y];
          if precedes(later, earlier) {
            tile[places.x] = later;
            tile[places.y] = earlier;
          }
        }
      }
      workgroupBarrier();
    }
  }
  for (var i = lane; i < length; i += GROUP) {
    place_entry(tile[i], first, i);
  }
}

// How many of the `length` sorted entries from slot `first` precede `entry`.
fn count_preceding(entry: Order, first: u32, length: u32) -> u32 {
  var low = 0u;
  var high = length;
  while low < high {
    let middle = (low + high) / 2u;
    let is_before = precedes(order[first + middle], entry);
    low = select(low, middle + 1u, is_before);
    high = select(middle, high, is_before);
  }
  return low;
}

// Merges sorted stretches of argument.y entries into stretches of argument.z. An entry's new rank is the
// number of entries that precede it in all of them, so no thread waits for another.
@compute @workgroup_size(GROUP)
fn sort_merge(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let place = enter_thread(id, groups, settings.sort_length);
  let stretch = dispatch.argument.y;
  var rank = place % stretch;
  if now.moving == 0u || rank >= settings.sort_wanted {
    return;
  }
  let source = order_slot(1u - dispatch.argument.x, 0u);
  let entry = order[source + place];
  let own = place - rank;
  let first = place - place % dispatch.argument.z;
  let end = min(first + dispatch.argument.z, settings.sort_length);
  for (var other = first; other < end && rank < settings.sort_wanted; other += stretch) {
    let length = min(min(stretch, end - other), settings.sort_wanted);
    rank += count_preceding(entry, source + other, select(length, 0u, other == own));
  }
  place_entry(entry, first, rank);
}
