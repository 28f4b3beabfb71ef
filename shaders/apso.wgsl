// Adaptive particle swarm optimisation; src/methods/apso.ts is the reference.

const EXPLORATION = 0u;
const CONVERGENCE = 2u;

const COGNITIVE_CHANGES = vec4f(1.0, 0.5, 0.5, -1.0);
const SOCIAL_CHANGES = vec4f(-1.0, -0.5, 0.5, 1.0);

var<private> weights: vec3f;
var<private> is_learner: bool;
var<private> learning_gene: u32;
var<private> learning_step: f32;
var<private> longest: Pack;

fn sample_slot(member: u32) -> u32 {
  return now.run * settings.sample + member;
}

fn next_phase(factor: f32, phase: u32) -> u32 {
  let holds = (vec4f(factor) > vec4f(0.4, 0.2, -1.0, 0.7)) & (vec4f(factor) < vec4f(0.8, 0.6, 0.3, 2.0));
  let next = (phase + 1u) % 4u;
  let previous = (phase + 3u) % 4u;
  let opposite = (phase + 2u) % 4u;
  return select(select(select(opposite, previous, holds[previous]), next, holds[next]), phase, holds[phase]);
}

fn velocity_limit(pack: u32) -> Pack {
  return min(width(pack), Pack(settings.widest_range)) * settings.velocity_limit;
}

fn prepare(member: u32) {
  let control = swarm.control[now.run];
  weights = vec3f(control.inertia, control.cognitive, control.social);
  is_learner = ELITIST_LEARNING && control.phase == CONVERGENCE && member % settings.sample == control.learner;
  let rate = settings.first_rate + (settings.last_rate - settings.first_rate) * min(f32(now.iteration) / f32(stage.horizon), 1.0);
  learning_step = rate * gene_of(pack_normal(this_key, DIMENSIONS), 0u);
  learning_gene = below(this_key, DIMENSIONS + 1u, DIMENSIONS);
  longest = Pack(0.0);
}

fn start(member: u32, pack: u32, genes: Pack) -> Pack {
  let reach = min(velocity_limit(pack), width(pack));
  velocities[slot(member, pack)] = (pack_uniform(this_key, DIMENSIONS + pack * WIDTH) - 0.5) * reach;
  return genes;
}

// The reference's `move` and `learn` in one, so that a learner does not split its neighbours' paths.
fn propose(member: u32, pack: u32) -> Pack {
  let i = slot(member, pack);
  let bits = pack_bits(this_key, pack * WIDTH);
  let guide = leader(pack);
  let position = positions[i];
  let pulled = weights.x * velocities[i]
    + weights.y * low_half(bits) * (bests[i] - position)
    + weights.z * high_half(bits) * (guide - position);
  let velocity = clamp(pulled, -velocity_limit(pack), velocity_limit(pack));
  longest = max(longest, abs(velocity) * scale(pack));

  let nudge = select(Pack(0.0), learning_step * width(pack), LANES + pack * WIDTH == PackBits(learning_gene));
  let moved = select(position + velocity, guide + nudge, is_learner);
  let confined = clamp(moved, lower(pack), upper(pack));
  velocities[i] = select(Pack(0.0), velocity, (confined == moved) & PackMask(!is_learner));
  return confined;
}

fn mean_distance(member: u32) -> f32 {
  var sum = 0.0;
  for (var other = 0u; other < settings.sample; other++) {
    var squares = Pack(0.0);
    for (var pack = 0u; pack < PACKS; pack++) {
      // An unbounded particle can stray so far that the square would overflow.
      let gap = min(abs(positions[slot(member, pack)] - positions[slot(other, pack)]) * scale(pack), Pack(1.0e15));
      squares += gap * gap;
    }
    sum += sqrt(total(squares));
  }
  return sum / f32(max(settings.sample - u32(member < settings.sample), 1u));
}

fn accept(member: u32, score: Score) -> f32 {
  let memory = swarm.memories[member_slot(member)];
  if now.iteration == 0u || beats(score, Score(memory.best_values, memory.best_violations)) {
    swarm.memories[member_slot(member)] = Memories(score.value, score.violation);
    for (var pack = 0u; pack < PACKS; pack++) {
      bests[slot(member, pack)] = positions[slot(member, pack)];
    }
  }
  return select(greatest(longest), 0.0, is_learner);
}

fn settle(member: u32) {
  if member < settings.sample {
    swarm.sampled[sample_slot(member)].distances = mean_distance(member);
  }
}

// The reference's `adapt`.
fn finish(best: Report, improved: bool) -> f32 {
  var control = swarm.control[now.run];
  if now.iteration == 0u {
    control.cognitive = 2.0;
    control.social = 2.0;
    control.phase = EXPLORATION;
  }
  control.champion = select(control.champion, best.member, improved);
  var own = swarm.sampled[sample_slot(min(control.champion, settings.sample - 1u))].distances;
  if stage.population > settings.sample && control.champion >= settings.sample {
    own = mean_distance(control.champion);
  }
  var least = own;
  var most = own;
  var worst = reports[member_slot(0u)];
  for (var member = 0u; member < settings.sample; member++) {
    let mean = swarm.sampled[sample_slot(member)].distances;
    least = min(least, mean);
    most = max(most, mean);
    let report = reports[member_slot(member)];
    if beats(worst.score, report.score) {
      worst = report;
    }
  }
  control.factor = (own - least) / max(most - least, 1.0e-30);
  control.phase = next_phase(control.factor, control.phase);
  control.learner = worst.member;
  control.inertia = 1.0 / (1.0 + 1.5 * exp(-2.6 * control.factor));

  let rate = 0.05 + 0.05 * uniform_draw(subkey(now.key, EVERYONE), 0u);
  let own_pull = clamp(control.cognitive + rate * COGNITIVE_CHANGES[control.phase], 1.5, 2.5);
  let social_pull = clamp(control.social + rate * SOCIAL_CHANGES[control.phase], 1.5, 2.5);
  let shrink = min(4.0 / (own_pull + social_pull), 1.0);
  control.cognitive = own_pull * shrink;
  control.social = social_pull * shrink;
  control.calm = select(0u, control.calm + 1u, stage.population > 1u && best.motion < stage.tolerance);
  swarm.control[now.run] = control;
  return select(NEVER, best.motion, !ELITIST_LEARNING || control.calm >= PATIENCE);
}
