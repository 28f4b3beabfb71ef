// Differential evolution; src/methods/de.ts is the reference.

var<private> forced: u32;
var<private> weight: f32;
var<private> crossover_rate: f32;
var<private> plus: u32;
var<private> minus: u32;
// The base of rand/1, or the guide of current-to-pbest/1.
var<private> third: u32;
var<private> longest: Pack;

fn parent_score(member: u32) -> Score {
  let memory = memories[member_slot(member)];
  return Score(memory.parent_values, memory.parent_violations);
}

fn partner_offsets() -> vec3u {
  let key = subkey(now.key, EVERYONE);
  let first = 1u + below(key, 0u, stage.population - 1u);
  var second = 1u + below(key, 1u, stage.population - 2u);
  second += u32(second >= first);
  var base = 1u + below(key, 2u, max(stage.population - 3u, 1u));
  base += u32(base >= min(first, second));
  base += u32(base >= max(first, second));
  return vec3u(first, second, base);
}

fn trial_weight(member: u32, key: u32) -> f32 {
  if !ADAPTS_WEIGHT {
    return settings.first_weight;
  }
  let draws = halves(random_bits(key, DIMENSIONS + 1u));
  let fresh = LEAST_WEIGHT + (1.0 - LEAST_WEIGHT) * draws.y;
  return select(memories[member_slot(member)].weights, fresh, draws.x < REDRAW);
}

fn trial_crossover_rate(member: u32, key: u32) -> f32 {
  if !ADAPTS_CROSSOVER_RATE {
    return settings.first_crossover_rate;
  }
  let draws = halves(random_bits(key, DIMENSIONS + 2u));
  return select(memories[member_slot(member)].crossover_rates, draws.y, draws.x < REDRAW);
}

fn halves(bits: u32) -> vec2f {
  return vec2f(gene_of(low_half(PackBits(bits)), 0u), gene_of(high_half(PackBits(bits)), 0u));
}

fn prepare(member: u32) {
  forced = below(this_key, DIMENSIONS, DIMENSIONS);
  weight = trial_weight(member, this_key);
  crossover_rate = trial_crossover_rate(member, this_key);
  let ahead = member + partner_offsets();
  let partners = select(ahead, ahead - stage.population, ahead >= vec3u(stage.population));
  plus = partners.x;
  minus = partners.y;
  third = partners.z;
  if GUIDED {
    third = ranked(below(this_key, DIMENSIONS + 3u, settings.guides));
  }
  longest = Pack(0.0);
}

fn propose(member: u32, pack: u32) -> Pack {
  let parent = parents[slot(member, pack)];
  var base: Pack;
  if BEST {
    base = leader(pack);
  } else {
    base = parents[slot(third, pack)];
  }
  if GUIDED {
    base = parent + weight * (base - parent);
  }
  let mutant = base + weight * (parents[slot(plus, pack)] - parents[slot(minus, pack)]);
  let wall = clamp(mutant, lower(pack), upper(pack));
  let confined = select(mutant, 0.5 * parent + 0.5 * wall, wall != mutant);
  let rates = select(Pack(crossover_rate), Pack(1.0), LANES + pack * WIDTH == PackBits(forced));
  let trial = select(parent, confined, high_half(pack_bits(this_key, pack * WIDTH)) < rates);
  if HAS_TOLERANCE {
    longest = max(longest, abs(trial - parent) * scale(pack));
  }
  return trial;
}

fn accept(member: u32, score: Score) -> f32 {
  return greatest(longest);
}

// Others read a parent while they move, so it gives way to its trial only afterwards.
fn settle(member: u32) {
  let score = reports[member_slot(member)].score;
  let is_start = now.iteration == 0u;
  if is_start || !beats(parent_score(member), score) {
    let key = subkey(now.key, member);
    memories[member_slot(member)] = Memories(
      score.value,
      score.violation,
      select(trial_weight(member, key), settings.first_weight, is_start),
      select(trial_crossover_rate(member, key), settings.first_crossover_rate, is_start),
    );
    for (var pack = 0u; pack < PACKS; pack++) {
      parents[slot(member, pack)] = positions[slot(member, pack)];
    }
  }
}

// A budget below the population leaves members that were never scored, and they must rank last.
fn finish(best: Report, improved: bool) -> f32 {
  for (var member = now.moving; now.iteration == 0u && member < stage.population; member++) {
    memories[member_slot(member)] = Memories(WORST, WORST, settings.first_weight, settings.first_crossover_rate);
  }
  return best.motion;
}
