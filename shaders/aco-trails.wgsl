// The MAX-MIN ant system; src/methods/aco/trails.ts is the reference.

const CELLS = ROWS * COLUMNS;
const NO_COLUMN = 0xffffffffu;

// A bit for each item of a permutation.
var<private> taken: array<u32, TAKEN_WORDS>;

fn is_taken(column: u32) -> bool {
  return PERMUTATION && (taken[column / 32u] & (1u << (column % 32u))) != 0u;
}

fn neighbour(item: u32, k: u32) -> u32 {
  return u32(table(NEIGHBOURS_START + item * CANDIDATES + k));
}

fn options_of(gene: u32) -> u32 {
  return max(1u, u32(width(gene) + 0.5));
}

fn row_slot(row: u32) -> u32 {
  return now.run * ROWS + row;
}

fn attraction(cell: u32) -> f32 {
  return trails[now.run * CELLS + cell].attractions;
}

// Evaporates pheromone, adds some on the marked trails, and works out each step's attraction.
@compute @workgroup_size(GROUP)
fn lay(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let thread = enter_thread(id, groups, LAYERS);
  if now.moving == 0u {
    return;
  }
  let is_restart = colony.progress[now.run].age == 0u;
  for (var cell = thread; cell < CELLS; cell += LAYERS) {
    let row = cell / COLUMNS;
    let column = cell % COLUMNS;
    let is_marked = colony.marked[row_slot(row)].marks == column
      || (UNDIRECTED && colony.marked[row_slot(column)].marks == row);
    let before = select(trails[now.run * CELLS + cell].pheromones, 1.0, now.iteration == 1u);
    let laid = max((1.0 - settings.evaporation) * before + select(0.0, settings.evaporation, is_marked), table(row));
    let pheromone = select(laid, 1.0, is_restart);
    var scent = pheromone;
    if settings.pheromone_weight != 1.0 {
      scent = pow(pheromone, settings.pheromone_weight);
    }
    if HAS_DISTANCES {
      scent *= table(NEARNESS_START + cell);
    }
    trails[now.run * CELLS + cell] = Trails(pheromone, max(scent, LEAST_ATTRACTION));
  }
}

// A roulette among the free ones of the first `count` columns or, if `is_listed`, of the row's neighbours.
fn spin(row: u32, count: u32, is_listed: bool) -> u32 {
  var chosen = NO_COLUMN;
  var sum = 0.0;
  for (var k = 0u; k < count; k++) {
    var column = k;
    if is_listed {
      column = neighbour(row, k);
    }
    if !is_taken(column) {
      let cell = row * COLUMNS + column;
      let pull = attraction(cell);
      sum += pull;
      chosen = select(chosen, column, uniform_draw(this_key, 1u + cell) * sum <= pull);
    }
  }
  return chosen;
}

// The free item with the greatest attraction. Few are left by the time it is needed, so it visits only those.
fn strongest(row: u32) -> u32 {
  var chosen = 0u;
  var most = 0.0;
  for (var word = 0u; word < TAKEN_WORDS; word++) {
    var free = ~taken[word] & (0xffffffffu >> (32u - min(COLUMNS - 32u * word, 32u)));
    for (; free != 0u; free &= free - 1u) {
      let column = 32u * word + firstTrailingBit(free);
      let pull = attraction(row * COLUMNS + column);
      chosen = select(chosen, column, pull > most);
      most = max(most, pull);
    }
  }
  return chosen;
}

fn next_item(row: u32) -> u32 {
  if CANDIDATES == 0u || (PATH && row == DIMENSIONS) {
    return spin(row, COLUMNS, false);
  }
  let near = spin(row, CANDIDATES, true);
  if near != NO_COLUMN {
    return near;
  }
  return strongest(row);
}

// The reference's `order`. A whole permutation is built first, and `propose` hands it on.
fn prepare(member: u32) {
  if STARTING || !PERMUTATION {
    return;
  }
  taken = array<u32, TAKEN_WORDS>();
  let first = below(this_key, 0u, DIMENSIONS);
  var item = DIMENSIONS;
  for (var step = 0u; step < DIMENSIONS; step++) {
    let place = select(step, (first + step) % DIMENSIONS, ASSIGNMENT);
    if TOUR && step == 0u {
      item = first;
    } else {
      item = next_item(select(item, place, ASSIGNMENT));
    }
    taken[item / 32u] |= 1u << (item % 32u);
    positions[slot(member, place)] = f32(item);
  }
  two_opt();
}

// For choices, the reference's `choose`.
fn propose(member: u32, gene: u32) -> Pack {
  if PERMUTATION {
    return positions[slot(member, gene)];
  }
  return clamp(lower(gene) + 0.5 + f32(spin(gene, options_of(gene), false)), lower(gene), upper(gene));
}

// Notes, for each row, the column that this member took, which is to get pheromone.
fn mark(member: u32) {
  let last = u32(max(positions[slot(member, DIMENSIONS - 1u)], 0.0));
  var previous = select(DIMENSIONS, last, TOUR);
  if PATH {
    colony.marked[row_slot(last)].marks = COLUMNS;
  }
  for (var d = 0u; d < DIMENSIONS; d++) {
    let gene = positions[slot(member, d)];
    if PERMUTATION {
      colony.marked[row_slot(select(previous, d, ASSIGNMENT))].marks = u32(gene);
      previous = u32(gene);
    } else {
      colony.marked[row_slot(d)].marks = min(u32(gene - lower(d)), options_of(d) - 1u);
    }
  }
}

// The reference's `accept`.
fn finish(best: Report, improved: bool) -> f32 {
  var progress = colony.progress[now.run];
  mark(best.member);
  let is_elite = progress.age == 0u || beats(best.score, Score(progress.elite_value, progress.elite_violation));
  if is_elite {
    progress.elite_value = best.score.value;
    progress.elite_violation = best.score.violation;
  }
  for (var row = 0u; row < ROWS && (is_elite || progress.age % ELITE_PERIOD == 0u); row++) {
    let marked = colony.marked[row_slot(row)];
    let column = select(marked.elite_marks, marked.marks, is_elite);
    colony.marked[row_slot(row)] = Marked(column, column);
  }
  progress.idle = select(progress.idle + 1u, 0u, is_elite);
  progress.age = select(progress.age + 1u, 0u, progress.idle >= settings.restart_after);
  colony.progress[now.run] = progress;
  return NEVER;
}
