// Adapts the distribution of CMA-ES to a ranked generation; src/methods/cmaes/distribution.ts and shape.ts are
// the reference. `recombine` sums over the selected members, in SLICES parts. Then one workgroup of CREW threads
// for each run does the rest in `adapt`, where a thread looks after every CREWth gene and its row of the matrix.

// What a generation calls for.
const NOTHING = 0u;
const WIDENING = 1u;
const LEARNING = 2u;
const DECOMPOSING = 3u;

var<workgroup> crew_task: u32;
var<workgroup> crew_numbers: array<vec2f, CREW>;

fn sort_score(index: u32) -> Score {
  return reports[member_slot(index)].score;
}

// Given points were not drawn from the distribution, and so can't teach it.
fn has_lesson() -> bool {
  return now.moving > 0u && (now.iteration > 0u || runs[now.run].given == 0u);
}

// A thread for each cell and slice. Those on the diagonal also sum the parents' y and z.
@compute @workgroup_size(GROUP)
fn recombine(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let thread = enter_thread(id, groups, SLICES * CELLS);
  let slice = thread / CELLS;
  let j = thread % FREE;
  let i = select(thread % CELLS / FREE, j, DIAGONAL);
  if !has_lesson() || j > i {
    return;
  }
  var sum = Sums(0.0, 0.0, 0.0);
  for (var rank = slice; rank < settings.parents; rank += SLICES) {
    sum.products += table(WEIGHTS + rank) * product(ranked(rank), i, j);
  }
  for (var chosen = settings.parents + slice; chosen < settings.selected; chosen += SLICES) {
    let member = ranked(stage.population - settings.selected + chosen);
    // A bad sample counts by its direction alone, or a long one could make C indefinite.
    let shortening = f32(FREE) / max(samples[sample_slot(member, FREE)].entry, TINY);
    sum.products += table(WEIGHTS + chosen) * shortening * product(member, i, j);
  }
  for (var rank = slice; i == j && rank < settings.parents; rank += SLICES) {
    let member = ranked(rank);
    sum.steps += table(WEIGHTS + rank) * samples[sample_slot(member, i)].entry;
    sum.normals += table(WEIGHTS + rank) * pack_normal(subkey(now.key, member), free_gene(i));
  }
  distribution.sums[cell(i, j) * SLICES + slice] = sum;
}

fn product(member: u32, i: u32, j: u32) -> f32 {
  return samples[sample_slot(member, i)].entry * samples[sample_slot(member, j)].entry;
}

fn sums_of(i: u32, j: u32) -> Sums {
  var sum = vec3f(0.0);
  for (var slice = 0u; slice < SLICES; slice++) {
    let part = distribution.sums[cell(i, j) * SLICES + slice];
    sum += vec3f(part.products, part.steps, part.normals);
  }
  return Sums(sum.x, sum.y, sum.z);
}

// The sum of all threads' x, and the greatest of their y. What they stored before it, all can read after it.
fn pool(lane: u32, own: vec2f) -> vec2f {
  crew_numbers[lane] = own;
  storageBarrier();
  workgroupBarrier();
  var pooled = crew_numbers[0];
  for (var other = 1u; other < CREW; other++) {
    pooled = vec2f(pooled.x + crew_numbers[other].x, max(pooled.y, crew_numbers[other].y));
  }
  workgroupBarrier();
  return pooled;
}

fn begin_generation() -> u32 {
  if !has_lesson() {
    return NOTHING;
  }
  if ranked_score(0u).value >= WORST {
    return WIDENING;
  }
  distribution.age[now.run].generations += 1.0;
  return select(LEARNING, DECOMPOSING, u32(distribution.age[now.run].generations) % settings.laziness == 0u);
}

@compute @workgroup_size(CREW)
fn adapt(
  @builtin(local_invocation_index) lane: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  enter_group(group, groups);
  if lane == 0u {
    crew_task = begin_generation();
    if now.moving > 0u {
      distribution.outcome[now.run].motion = NEVER;
    }
  }
  let task = workgroupUniformLoad(&crew_task);
  if task == NOTHING {
    return;
  }
  var growth = 2.0;
  if task != WIDENING {
    growth = learn(lane);
  }
  if task == DECOMPOSING {
    decompose(lane);
  }
  resize(lane, growth);
  let motion = measure_motion(lane);
  let is_over = observe(lane);
  if lane == 0u {
    distribution.outcome[now.run].motion = select(motion, 0.0, is_over);
  }
}

// Moves the paths, the mean and the covariance. Returns the factor on the step size.
fn learn(lane: u32) -> f32 {
  var squares = 0.0;
  for (var i = lane; i < FREE; i += CREW) {
    let step_path = settings.step_kept * distribution.axes[axis(i)].step_path + settings.step_pull * sums_of(i, i).normals;
    distribution.axes[axis(i)].step_path = step_path;
    squares += step_path * step_path;
  }
  let ratio = sqrt(pool(lane, vec2f(squares, 0.0)).x) / USUAL_LENGTH;
  let filled = sqrt(1.0 - exp(max(settings.step_decay * distribution.age[now.run].generations, -80.0)));
  let pull = select(settings.path_pull, 0.0, ratio >= filled * (1.4 + 2.0 / f32(FREE + 1u)));
  for (var i = lane; i < FREE; i += CREW) {
    let own = distribution.axes[axis(i)];
    let mean_step = sums_of(i, i).steps;
    distribution.axes[axis(i)].mean = own.mean + own.scales * mean_step;
    distribution.axes[axis(i)].path = settings.path_kept * own.path + pull * mean_step;
  }
  storageBarrier();
  for (var i = lane; i < FREE; i += CREW) {
    learn_row(i);
  }
  storageBarrier();
  for (var i = lane; i < FREE; i += CREW) {
    mirror_into_box(i);
  }
  return exp(min(1.0, settings.step_gain * (ratio - 1.0)));
}

// The row of the image, if the mean has crossed a mirror.
fn learn_row(i: u32) {
  for (var j = first_column(i); j <= i; j++) {
    let old = distribution.cells[cell(i, j)];
    let paths = distribution.axes[axis(i)].path * distribution.axes[axis(j)].path;
    let covariance = settings.kept * old.covariance + settings.rank_parents_rate * sums_of(i, j).products + settings.rank_one_rate * paths;
    let flip = select(1.0, -1.0, has_crossed(i) != has_crossed(j));
    distribution.cells[cell(i, j)] = Cells(flip * covariance, flip * old.root);
  }
}

fn within_mirrors(i: u32, gene: f32) -> f32 {
  let d = free_gene(i);
  return clamp(gene, lower(d) - MARGIN * width(d), upper(d) + MARGIN * width(d));
}

fn has_crossed(i: u32) -> bool {
  let mean = distribution.axes[axis(i)].mean;
  return within_mirrors(i, mean) != mean;
}

fn mirror_into_box(i: u32) {
  if has_crossed(i) {
    let own = distribution.axes[axis(i)];
    distribution.axes[axis(i)].mean = within_mirrors(i, 2.0 * within_mirrors(i, own.mean) - own.mean);
    distribution.axes[axis(i)].step_path = -own.step_path;
    distribution.axes[axis(i)].path = -own.path;
  }
}

fn spread_of(i: u32) -> f32 {
  return sqrt(max(distribution.cells[cell(i, i)].covariance, LEAST_VARIANCE));
}

fn rescale(i: u32, factor: f32) {
  distribution.axes[axis(i)].scales *= factor;
  distribution.axes[axis(i)].path /= factor;
}

fn decompose(lane: u32) {
  if DIAGONAL {
    for (var i = lane; i < FREE; i += CREW) {
      rescale(i, spread_of(i));
      distribution.cells[cell(i, i)].covariance = 1.0;
    }
  } else {
    balance(lane);
    factorise(lane);
  }
}

// Renews the spreads, and hands them over to the scales if one has strayed far from 1.
fn balance(lane: u32) {
  var farthest = 1.0;
  for (var i = lane; i < FREE; i += CREW) {
    let spread = spread_of(i);
    distribution.axes[axis(i)].spreads = spread;
    farthest = max(farthest, max(spread * spread, 1.0 / (spread * spread)));
  }
  let has_strayed = pool(lane, vec2f(0.0, farthest)).y > BALANCE;
  for (var i = lane; has_strayed && i < FREE; i += CREW) {
    let spread = distribution.axes[axis(i)].spreads;
    for (var j = 0u; j <= i; j++) {
      distribution.cells[cell(i, j)].covariance /= spread * distribution.axes[axis(j)].spreads;
    }
    rescale(i, spread);
  }
  storageBarrier();
  for (var i = lane; i < FREE; i += CREW) {
    distribution.axes[axis(i)].spreads = spread_of(i);
  }
}

fn remainder(i: u32, j: u32) -> f32 {
  var rest = distribution.cells[cell(i, j)].covariance;
  for (var k = 0u; k < j; k++) {
    rest -= distribution.cells[cell(i, k)].root * distribution.cells[cell(j, k)].root;
  }
  return rest;
}

// Cholesky's method, column by column. Each thread works out the pivot for itself, which saves a barrier.
fn factorise(lane: u32) {
  for (var j = 0u; j < FREE; j++) {
    let square = remainder(j, j);
    let least = PIVOT_ROUNDING * EPSILON * spread_of(j) * spread_of(j);
    let pivot = sqrt(max(square, least));
    for (var i = lane; i < FREE; i += CREW) {
      if i == j {
        distribution.cells[cell(j, j)].root = pivot;
      } else if i > j {
        let spread = distribution.axes[axis(i)].spreads;
        distribution.cells[cell(i, j)].root = select(0.0, clamp(remainder(i, j) / pivot, -spread, spread), square > least);
      }
    }
    storageBarrier();
  }
}

fn resize(lane: u32, factor: f32) {
  for (var i = lane; i < FREE; i += CREW) {
    let own = distribution.axes[axis(i)];
    let deviation = min(max(factor * own.scales * own.spreads, table(FLOORS + i)), table(CEILINGS + i));
    distribution.axes[axis(i)].scales = deviation / own.spreads;
  }
}

// The widest deviation of a real gene, as a share of its range; or 0 once f32 no longer resolves the distribution.
fn measure_motion(lane: u32) -> f32 {
  var own_thinness = 1.0;
  for (var i = lane; i < FREE; i += CREW) {
    own_thinness = min(own_thinness, distribution.cells[cell(i, i)].root / distribution.axes[axis(i)].spreads);
  }
  let thinness = -pool(lane, vec2f(0.0, -own_thinness)).y;
  var blurred = f32(thinness * thinness < VARIANCE_ROUNDING * EPSILON);
  var widest = -1.0;
  for (var i = lane; i < FREE; i += CREW) {
    if table(IS_REAL + i) > 0.0 {
      let own = distribution.axes[axis(i)];
      let deviation = own.scales * own.spreads;
      blurred += f32(deviation * thinness < max(EPSILON * abs(own.mean), 2.0 * TINY));
      widest = max(widest, deviation * scale(free_gene(i)));
    }
  }
  let pooled = pool(lane, vec2f(blurred, widest));
  return select(select(pooled.y, NEVER, pooled.y < 0.0), 0.0, pooled.x > 0.0);
}
