// Iterated tabu search; src/methods/tabu.ts is the reference.
// The table has the length of a scan for each kind of move, and then each gene's cycle.

const CHANGE = 0u;
const SWAP = 1u;
const CHANGE_TWO = 2u;
const REVERSAL = CHANGE;
const INSERTION = CHANGE_TWO;
const KINDS = 3u;

struct Trial {
  kind: u32,
  first: u32,
  second: u32,
  first_gene: f32,
  second_gene: f32,
  is_allowed: bool,
  ends_scan: bool,
}

var<private> walk: Walks;
var<private> trial: Trial;

fn held(index: u32) -> f32 {
  return lists[slot(this_member, index)];
}

fn hold(index: u32, value: f32) {
  lists[slot(this_member, index)] = value;
}

fn copy_row(row: u32, into: u32) {
  for (var d = 0u; d < DIMENSIONS; d++) {
    hold(into + d, held(row + d));
  }
}

fn keep_position(into: u32) {
  for (var d = 0u; d < DIMENSIONS; d++) {
    hold(into + d, positions[slot(this_member, d)]);
  }
}

fn nearest(gene: f32, d: u32) -> f32 {
  let whole = clamp(floor(gene + 0.5), ceil(lower(d)), floor(upper(d)));
  return select(whole, clamp(gene, lower(d), upper(d)), table(KINDS + d) < 0.0);
}

fn changed(gene: f32, d: u32, turn: u32, draw: f32) -> f32 {
  let values = table(KINDS + d);
  if values > 0.0 {
    let least = ceil(lower(d));
    return least + f32((u32(gene - least) + 1u + turn % max(u32(values) - 1u, 1u)) % u32(values));
  }
  let whole = select(floor(1.0 + pow(max(width(d), 1.0), draw)), 1.0, turn % 4u < 2u);
  let stride = select(whole, width(d) * exp2(-REAL_OCTAVES * draw), values < 0.0);
  return nearest(gene + select(-stride, stride, turn % 2u == 0u), d);
}

// Fills in move number `cursor`, and gives whether it changes the point.
fn describe(cursor: u32) -> bool {
  let kind = trial.kind;
  let first = cursor % DIMENSIONS;
  let turn = cursor / DIMENSIONS;
  let gaps = max(select(DIMENSIONS / 2u, DIMENSIONS - 1u, PERMUTATION && kind == INSERTION), 1u);
  let second = select((first + 1u + turn % gaps) % DIMENSIONS, first, !PERMUTATION && kind == CHANGE);
  trial.first = first;
  trial.second = second;
  if PERMUTATION {
    return first != second;
  }
  let one = nearest(held(CURRENTS + first), first);
  let other = nearest(held(CURRENTS + second), second);
  let bits = random_bits(this_key, 1u);
  if kind == SWAP {
    trial.first_gene = nearest(other, first);
    trial.second_gene = nearest(one, second);
  } else {
    trial.first_gene = changed(one, first, select(bits & 255u, turn, kind == CHANGE), high_half(bits));
    trial.second_gene = select(trial.first_gene, changed(other, second, (bits >> 8u) & 255u, high_half(bits)), kind == CHANGE_TWO);
  }
  return trial.first_gene != one && trial.second_gene != other;
}

// Gives the kind that gets most evaluations.
fn choose_kind() -> u32 {
  var weights: vec3f;
  var leading = 0u;
  for (var kind = 0u; kind < KINDS; kind++) {
    let rate = (held(WINS + kind) + PRIOR_WINS) / (held(TRIES + kind) + 1.0);
    weights[kind] = rate * rate;
    leading = select(leading, kind, weights[kind] > weights[leading]);
  }
  let shares = LEAST_SHARE + (1.0 - f32(KINDS) * LEAST_SHARE) * weights / (weights.x + weights.y + weights.z);
  let draw = uniform_draw(this_key, 0u);
  trial.kind = u32(draw >= shares.x) + u32(draw >= shares.x + shares.y);
  return leading;
}

fn prepare(member: u32) {
  walk = walks[member_slot(member)];
  trial = Trial();
  if STARTING {
    return;
  }
  let leading = choose_kind();
  let kind = trial.kind;
  let count = u32(table(kind));
  var cursor = select(u32(held(CURSORS + kind)), below(this_key, 2u, count), walk.kicks > 0.0);
  var skips = 0.0;
  for (; skips < MOST_SKIPS && !trial.is_allowed; skips += 1.0) {
    let changes = describe(cursor);
    trial.is_allowed = changes && (held(TABUS + trial.first) == 0.0 || held(TABUS + trial.second) == 0.0);
    cursor = (cursor + 1u) % count;
  }
  hold(CURSORS + kind, f32(cursor));
  hold(SCANS + kind, held(SCANS + kind) + skips);
  hold(TRIES + kind, held(TRIES + kind) + 1.0);
  trial.ends_scan = held(SCANS + leading) >= table(leading);
}

fn propose(member: u32, d: u32) -> f32 {
  let first = trial.first;
  let second = trial.second;
  if !PERMUTATION {
    return select(select(held(CURRENTS + d), trial.first_gene, d == first), trial.second_gene, d == second);
  }
  var source = select(d, second, d == first);
  if trial.kind != SWAP && d >= min(first, second) && d <= max(first, second) {
    source = select(select(d - 1u, d + 1u, first < second), first + second - d, trial.kind == REVERSAL);
  }
  return held(CURRENTS + select(source, first, d == second));
}

fn is_preferred(a: Score, b: Score) -> bool {
  if !CONSTRAINED || walk.penalties == 0.0 || max(a.violation, b.violation) >= WORST {
    return beats(a, b);
  }
  // The product is kept from overflowing.
  let limit = WORST / max(walk.penalties, 1.0);
  return walk.penalties * clamp(a.violation - b.violation, -limit, limit) < b.value - a.value;
}

fn take_candidate(win: f32) {
  for (var d = 0u; d < DIMENSIONS; d++) {
    hold(TABUS + d, max(held(TABUS + d) - 1.0, 0.0));
  }
  if walk.candidate_kinds >= 0.0 {
    copy_row(CANDIDATES, CURRENTS);
    walk.current_values = walk.candidate_values;
    walk.current_violations = walk.candidate_violations;
    let factor = select(1.0 / PENALTY_GROWTH, PENALTY_GROWTH, walk.current_violations > 0.0);
    walk.penalties = min(walk.penalties * factor, WIDEST);
    let tenure = select(settings.short_tenure, settings.tenure, u32(walk.failures) % 2u == 0u);
    let moves = f32(1u + below(this_key, 3u, tenure));
    hold(TABUS + u32(walk.candidate_firsts), moves);
    hold(TABUS + u32(walk.candidate_seconds), moves);
    for (var kind = 0u; kind < KINDS; kind++) {
      let has_won = f32(kind) == walk.candidate_kinds && walk.kicks == 0.0;
      hold(TRIES + kind, held(TRIES + kind) * FADING);
      hold(WINS + kind, held(WINS + kind) * FADING + select(0.0, win, has_won));
    }
  }
  walk.candidate_kinds = -1.0;
  for (var kind = 0u; kind < KINDS; kind++) {
    hold(SCANS + kind, 0.0);
  }
}

fn kick() {
  walk.failures += 1.0;
  if walk.failures > MOST_FAILURES {
    walk.best_values = WORST;
    walk.best_violations = WORST;
  }
  copy_row(BESTS, CURRENTS);
  walk.kicks = floor(2.0 * pow(0.5 * LONGEST_KICK, uniform_draw(this_key, 4u)));
  walk.idles = 0.0;
}

fn accept(member: u32, score: Score) -> f32 {
  let current = Score(walk.current_values, walk.current_violations);
  let candidate = Score(walk.candidate_values, walk.candidate_violations);
  let best = Score(walk.best_values, walk.best_violations);
  if CONSTRAINED && !STARTING && walk.penalties == 0.0 && max(score.value, current.value) < WORST {
    let rise = abs(score.value - current.value);
    let excess = abs(score.violation - current.violation);
    walk.penalties = select(0.0, rise / excess, rise / WIDEST < excess);
  }

  let is_lowest = STARTING || walk.kicks > 0.0 || beats(score, Score(walk.lowest_values, walk.lowest_violations));
  let has_waited = held(SCANS + trial.kind) >= f32(DIMENSIONS);
  let is_worthy = select(is_preferred(score, current), !is_preferred(current, score), has_waited);
  let is_taken = is_lowest || (trial.is_allowed && is_worthy);
  if is_taken || (trial.is_allowed && (walk.candidate_kinds < 0.0 || is_preferred(score, candidate))) {
    keep_position(CANDIDATES);
    walk.candidate_values = score.value;
    walk.candidate_violations = score.violation;
    walk.candidate_kinds = f32(trial.kind);
    walk.candidate_firsts = f32(trial.first);
    walk.candidate_seconds = f32(trial.second);
  }
  if is_taken || trial.ends_scan {
    take_candidate(select(PLAIN_WIN, 1.0, is_lowest));
  }
  if is_lowest {
    walk.lowest_values = score.value;
    walk.lowest_violations = score.violation;
  }
  walk.idles = select(walk.idles + 1.0, 0.0, is_lowest);
  let is_best = STARTING || beats(score, best);
  walk.failures = select(walk.failures, 0.0, is_best);
  if is_best || (is_lowest && !beats(best, score)) {
    keep_position(BESTS);
    walk.best_values = score.value;
    walk.best_violations = score.violation;
  }
  walk.kicks = max(walk.kicks - 1.0, 0.0);
  if walk.idles >= settings.patience {
    kick();
  }
  walks[member_slot(member)] = walk;
  return NEVER;
}
