// Simulated annealing; src/methods/sa.ts is the reference.

// The kinds of gene in the table.
const REAL = 0.0;
const CHOICE = 2.0;

var<private> chain: Chains;
// The one gene that moves, or a number beyond the genes if all do.
var<private> chosen: u32;
var<private> span: f32;
// The ends of the stretch that a permutation reverses.
var<private> stretch: vec2u;
// Whether the chosen gene is discrete, and if so where it lands.
var<private> is_jump: bool;
var<private> landing: f32;

fn temperature() -> f32 {
  var first = settings.first_temperature;
  if first == 0.0 {
    first = settings.temperature_per_difference * chain.differences;
  }
  var log_cooling = settings.log_cooling;
  if HAS_FINAL_TEMPERATURE {
    log_cooling = min(settings.log_final_temperature - log(max(first, 1.0e-37)), 0.0);
  }
  return first * exp(log_cooling * min(f32(now.iteration) / f32(stage.horizon), 1.0));
}

fn coarse_draw(draw: u32) -> f32 {
  return gene_of(high_half(PackBits(random_bits(this_key, draw))), 0u);
}

fn noise(pack: u32) -> Pack {
  if NORMAL {
    return pack_normal(this_key, pack * WIDTH);
  }
  return 2.0 * pack_uniform(this_key, pack * WIDTH) - 1.0;
}

fn choose_stretch() -> vec2u {
  let one = below(this_key, DIMENSIONS, DIMENSIONS);
  let other = (one + 1u + below(this_key, DIMENSIONS + 1u, max(DIMENSIONS - 1u, 1u))) % DIMENSIONS;
  return vec2u(min(one, other), max(one, other));
}

fn jump(member: u32, d: u32) -> f32 {
  let pack = d / WIDTH;
  let lane = d % WIDTH;
  let first = ceil(gene_of(lower(pack), lane));
  let last = floor(gene_of(upper(pack), lane));
  let whole = clamp(floor(gene_of(currents[slot(member, pack)], lane) + 0.5), first, last);
  if table(d) == CHOICE {
    return f32((u32(whole) + 1u + below(this_key, d, max(u32(last), 1u))) % (u32(last) + 1u));
  }
  let reach = gene_of(noise(pack) * span * width(pack), lane);
  let stride = select(1.0, -1.0, reach < 0.0) * (1.0 + floor(abs(reach)));
  let ahead = whole + stride;
  return clamp(select(ahead, whole - stride, ahead < first || ahead > last), first, last);
}

fn shift(genes: Pack, pack: u32) -> Pack {
  let moved = genes + noise(pack) * span * width(pack);
  let wall = clamp(moved, lower(pack), upper(pack));
  return clamp(wall + (wall - moved), lower(pack), upper(pack));
}

fn prepare(member: u32) {
  if STARTING {
    return;
  }
  chain = chains[member_slot(member)];
  if PERMUTATION {
    stretch = choose_stretch();
    return;
  }
  chosen = below(this_key, DIMENSIONS, 2u * DIMENSIONS);
  let wider = chain.steps * pow(settings.longest_step / chain.steps, coarse_draw(DIMENSIONS + 1u));
  span = select(wider, chain.steps, chosen >= DIMENSIONS);
  if HAS_DISCRETE {
    is_jump = chosen < DIMENSIONS && table(chosen) != REAL;
    if is_jump {
      landing = jump(member, chosen);
    }
  }
}

fn propose(member: u32, pack: u32) -> Pack {
  if PERMUTATION {
    let is_inside = pack >= stretch.x && pack <= stretch.y;
    return currents[slot(member, select(pack, stretch.x + stretch.y - pack, is_inside))];
  }
  let genes = currents[slot(member, pack)];
  var moved = shift(genes, pack);
  if HAS_DISCRETE {
    moved = select(moved, Pack(landing), is_jump);
  }
  let is_chosen = LANES + pack * WIDTH == PackBits(chosen);
  return select(select(genes, moved, is_chosen), moved, chosen >= DIMENSIONS);
}

fn is_taken(score: Score) -> bool {
  let mine = select(0.0, score.violation, score.violation > now.slack);
  let theirs = select(0.0, chain.current_violations, chain.current_violations > now.slack);
  if mine != theirs || score.value == chain.current_values {
    return mine <= theirs;
  }
  // Halving first keeps the difference from overflowing.
  let rise = 2.0 * clamp(0.5 * score.value - 0.5 * chain.current_values, -WIDEST, WIDEST);
  if chain.samples < SAMPLES {
    chain.samples += 1.0;
    chain.differences += (abs(rise) - chain.differences) / chain.samples;
  }
  // A GPU's `log` may be slightly positive just below 1.
  return rise <= temperature() * max(-log(coarse_draw(DIMENSIONS + 2u)), 0.0);
}

fn accept(member: u32, score: Score) -> f32 {
  var takes = true;
  var is_best = true;
  if STARTING {
    chain.steps = settings.longest_step;
  } else {
    takes = is_taken(score);
    is_best = beats(score, Score(chain.best_values, chain.best_violations));
    if !PERMUTATION && chosen >= DIMENSIONS {
      chain.steps = clamp(chain.steps * select(SHRINKAGE, GROWTH, takes), SHORTEST_STEP, settings.longest_step);
    }
  }
  if takes {
    chain.current_values = score.value;
    chain.current_violations = score.violation;
    for (var pack = 0u; pack < PACKS; pack++) {
      currents[slot(member, pack)] = positions[slot(member, pack)];
    }
  }
  if is_best {
    chain.best_values = score.value;
    chain.best_violations = score.violation;
    for (var pack = 0u; pack < PACKS; pack++) {
      bests[slot(member, pack)] = positions[slot(member, pack)];
    }
  }
  chains[member_slot(member)] = chain;
  return select(select(chain.steps, NEVER, PERMUTATION), 0.0, now.iteration > stage.horizon);
}

// A budget below the population leaves chains that were never scored, and they must rank last.
fn finish(best: Report, improved: bool) -> f32 {
  for (var member = now.moving; now.iteration == 0u && member < stage.population; member++) {
    chains[member_slot(member)] = Chains(WORST, WORST, WORST, WORST, settings.longest_step, 0.0, 0.0);
  }
  return best.motion;
}
