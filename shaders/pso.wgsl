// Particle swarm optimisation; src/methods/pso.ts is the reference.

// The loop over genes reads this copy, which a software adapter need not load in every round.
var<private> held: Settings;
var<private> inertia: f32;
var<private> guide: u32;
var<private> factor_key: u32;
var<private> longest: Pack;

fn best_score(member: u32) -> Score {
  let memory = memories[member_slot(member)];
  return Score(memory.best_values, memory.best_violations);
}

fn velocity_limit(pack: u32) -> Pack {
  return min(upper(pack) - lower(pack), Pack(held.widest_range)) * held.velocity_limit;
}

fn best_neighbour(member: u32) -> u32 {
  let before = (member + stage.population - 1u) % stage.population;
  let after = (member + 1u) % stage.population;
  let best = select(member, before, beats(best_score(before), best_score(member)));
  return select(best, after, beats(best_score(after), best_score(best)));
}

fn prepare(member: u32) {
  held = settings;
  inertia = settings.first_inertia + (settings.last_inertia - settings.first_inertia) * min(f32(now.iteration) / f32(stage.horizon), 1.0);
  factor_key = select(this_key, subkey(now.key, EVERYONE), SHARED_FACTORS);
  longest = Pack(0.0);
  if RING {
    guide = best_neighbour(member);
  }
}

fn start(member: u32, pack: u32, genes: Pack) -> Pack {
  let velocity = (pack_uniform(this_key, DIMENSIONS + pack * WIDTH) - 0.5) * 0.5 * width(pack);
  velocities[slot(member, pack)] = clamp(velocity, -velocity_limit(pack), velocity_limit(pack));
  return genes;
}

fn propose(member: u32, pack: u32) -> Pack {
  let i = slot(member, pack);
  var bits = pack_bits(factor_key, pack * WIDTH);
  if SHARED_FACTORS {
    bits = PackBits(random_bits(factor_key, 0u));
  }
  var guide_genes: Pack;
  if RING {
    guide_genes = bests[slot(guide, pack)];
  } else {
    guide_genes = leader(pack);
  }
  let position = positions[i];
  let pulled = inertia * velocities[i]
    + held.cognitive * low_half(bits) * (bests[i] - position)
    + held.social * high_half(bits) * (guide_genes - position);
  let limit = velocity_limit(pack);
  let velocity = clamp(pulled, -limit, limit);
  if HAS_TOLERANCE {
    longest = max(longest, abs(velocity) * scale(pack));
  }

  let moved = position + velocity;
  let wall = clamp(moved, lower(pack), upper(pack));
  let is_outside = wall != moved;
  var confined = wall;
  var rebound = Pack(0.0);
  if REFLECT {
    confined = clamp(wall + (wall - moved), lower(pack), upper(pack));
    rebound = -velocity;
  } else if WRAP {
    let is_finite = upper(pack) - lower(pack) < Pack(0.5 * WIDEST);
    let turns = floor((select(origin(pack), moved, is_finite) - origin(pack)) * scale(pack));
    confined = select(moved, clamp(moved - turns * width(pack), lower(pack), upper(pack)), is_outside);
    rebound = select(rebound, velocity, is_finite);
  }
  velocities[i] = select(velocity, rebound, is_outside);
  return confined;
}

fn keep_best(member: u32, score: Score) {
  if now.iteration == 0u || beats(score, best_score(member)) {
    memories[member_slot(member)] = Memories(score.value, score.violation);
    for (var pack = 0u; pack < PACKS; pack++) {
      bests[slot(member, pack)] = positions[slot(member, pack)];
    }
  }
}

fn accept(member: u32, score: Score) -> f32 {
  if !RING {
    keep_best(member, score);
  }
  return greatest(longest);
}

// In a ring, neighbours read a particle's best while it moves, so that changes only afterwards.
fn settle(member: u32) {
  keep_best(member, reports[member_slot(member)].score);
}
