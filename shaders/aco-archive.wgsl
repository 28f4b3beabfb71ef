// ACO_R; src/methods/aco/archive.ts is the reference. The table holds the ranks' thresholds, then each
// gene's least spread, then each gene's kind.

const REAL = 0.0;
const CHOICE = 2.0;
const ARCHIVE_GENES = ARCHIVE * DIMENSIONS;

var<private> guide: u32;
var<private> widest_spread: f32;

fn kind_of(d: u32) -> f32 {
  if ALL_REAL {
    return REAL;
  }
  return table(ARCHIVE + DIMENSIONS + d);
}

fn archive_slot(rank: u32, d: u32) -> u32 {
  return now.run * ARCHIVE_GENES + rank * DIMENSIONS + d;
}

fn is_filling() -> bool {
  return now.iteration < settings.filling_iterations;
}

// The reference's `pickGuide`.
fn prepare(member: u32) {
  let ticket = f32(random_bits(this_key, 2u * DIMENSIONS) >> 8u);
  var low = 0u;
  var high = ARCHIVE - 1u;
  while low < high {
    let middle = (low + high) / 2u;
    let is_before = ticket < table(middle);
    high = select(high, middle, is_before);
    low = select(middle + 1u, low, is_before);
  }
  guide = low;
  widest_spread = 0.0;
}

// The reference's `sample`.
fn propose(member: u32, d: u32) -> Pack {
  if FILLS_SLOWLY && is_filling() {
    return random_pack(this_key, d);
  }
  let entry = entries[archive_slot(guide, d)];
  let kind = kind_of(d);
  let moved = entry.archive + entry.spreads * pack_normal(this_key, d);
  let wall = clamp(moved, lower(d), upper(d));
  var gene = wall + (wall - moved);
  if kind == CHOICE {
    let fresh = f32(below(this_key, DIMENSIONS + d, max(1u, u32(width(d) + 0.5))));
    gene = select(entry.archive, fresh, uniform_draw(this_key, d) < entry.spreads);
  }
  widest_spread = max(widest_spread, entry.spreads * scale(d));
  return clamp(select(floor(gene + 0.5), gene, kind == REAL), lower(d), upper(d));
}

fn accept(member: u32, score: Score) -> f32 {
  return select(widest_spread, NEVER, is_filling());
}

fn sort_score(index: u32) -> Score {
  if index < stage.population {
    return reports[member_slot(index)].score;
  }
  if now.iteration == 0u {
    return Score(WORST, WORST);
  }
  let kept = intake.kept[now.run * ARCHIVE + index - stage.population];
  return Score(kept.archive_values, kept.archive_violations);
}

// This and `measure` have a thread for each gene of the archive.
@compute @workgroup_size(GROUP)
fn admit(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let thread = enter_thread(id, groups, ARCHIVE_GENES);
  if now.moving == 0u {
    return;
  }
  let rank = thread / DIMENSIONS;
  let d = thread % DIMENSIONS;
  let index = ranked(rank);
  var gene: f32;
  if index < stage.population {
    gene = positions[slot(index, d)];
  } else {
    gene = entries[archive_slot(index - stage.population, d)].archive;
  }
  let whole = min(max(floor(gene + 0.5), lower(d) + 0.5), upper(d) - 0.5);
  intake.arrivals[archive_slot(rank, d)].incoming = select(whole, gene, kind_of(d) == REAL);
  if d == 0u {
    let score = ranked_score(rank);
    intake.kept[now.run * ARCHIVE + rank] = Kept(score.value, score.violation);
  }
}

@compute @workgroup_size(GROUP)
fn measure(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let thread = enter_thread(id, groups, ARCHIVE_GENES);
  if now.moving == 0u {
    return;
  }
  let d = thread % DIMENSIONS;
  let gene = intake.arrivals[archive_slot(0u, thread)].incoming;
  let widest = select(WIDEST, 0.5, kind_of(d) == CHOICE);
  var sum = 0.0;
  for (var other = 0u; other < ARCHIVE; other++) {
    sum += min(abs(intake.arrivals[archive_slot(other, d)].incoming - gene), widest);
  }
  entries[archive_slot(0u, thread)] = Entries(gene, max(settings.deviation * sum / f32(ARCHIVE - 1u), table(ARCHIVE + d)));
}
