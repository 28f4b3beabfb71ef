// The buffers that every method has, and where a member's numbers lie in them.
// Genes are held in packs of WIDTH, pack by pack and then member by member, so that neighbouring
// threads touch neighbouring memory.

struct Dispatch {
  // The threads, members or runs that this dispatch covers. To stay under the watchdog it may be only some.
  first_item: u32,
  end_item: u32,
  // The iteration with which this submission begins, and how many one dispatch of `reside` makes.
  first_iteration: u32,
  iterations: u32,
  infinity: f32,
  // What a method's own dispatch was given.
  argument: vec4u,
}

struct Run {
  stage_key: u32,
  iteration: u32,
  // Its budgets end with this iteration, which moves only the first `last_count` members.
  last_iteration: u32,
  last_count: u32,
  // The first members' points were given, and are in `positions` already.
  given: u32,
  halted: u32,
  stalled: u32,
  leader: Score,
}

// Of a member, or of the best among many with the greatest of their motions.
struct Report {
  score: Score,
  motion: f32,
  member: u32,
}

@group(0) @binding(0) var<uniform> dispatch: Dispatch;
// src/backends/webgpu/uniforms.ts lists the fields of Stage, and each kernel those of its Settings.
@group(0) @binding(1) var<uniform> stage: Stage;
@group(0) @binding(2) var<uniform> settings: Settings;
@group(0) @binding(3) var<storage, read_write> runs: array<Run>;
// Each member's report, then each run's partial reductions, then the trace that goes back to the host.
@group(0) @binding(4) var<storage, read_write> reports: array<Report>;
// Rows of genes: those of the space, then each run's leader.
@group(0) @binding(5) var<storage, read_write> rows: array<Pack>;
@group(0) @binding(6) var<storage, read> numbers: array<f32>;
// Each member's point, then its vector.
@group(0) @binding(7) var<storage, read_write> positions: array<Pack>;

// What all members of a run know during one iteration. Iteration 0 is the start.
struct Round {
  run: u32,
  iteration: u32,
  key: u32,
  slack: f32,
  // How many members move: none once the run has stopped.
  moving: u32,
  leader: Score,
}

var<private> now: Round;
// A copy for the loops over genes, in every round of which a software adapter would load the uniform again.
var<private> held_stage: Stage;

fn enter_run(run: u32) {
  let iteration = runs[run].iteration;
  var moving = select(stage.population, runs[run].last_count, iteration == runs[run].last_iteration);
  moving = select(0u, moving, runs[run].halted == 0u);
  var slack = 0.0;
  if CONSTRAINED && iteration < stage.slack_iterations {
    slack = stage.first_slack * exp2(stage.slack_rate * f32(iteration));
  }
  now = Round(run, iteration, subkey(runs[run].stage_key, iteration), slack, moving, runs[run].leader);
}

// Enters the run of this dispatch's item `index`, where each run has `each` items, and gives the item's
// number within its run. Check `now.moving` next: it is 0 for an item beyond the dispatch.
fn enter_item(index: u32, each: u32) -> u32 {
  held_stage = stage;
  let item = dispatch.first_item + index;
  enter_run(select(0u, min(item / each, stage.runs - 1u), MANY_RUNS));
  now.moving = select(0u, now.moving, item < dispatch.end_item);
  return item - now.run * each;
}

// For a dispatch with `each` threads a run.
fn enter_thread(id: vec3u, groups: vec3u, each: u32) -> u32 {
  return enter_item(id.y * groups.x * GROUP + id.x, each);
}

// For a dispatch with a workgroup for each run.
fn enter_group(group: vec3u, groups: vec3u) {
  enter_item(group.y * groups.x + group.x, 1u);
}

fn member_slot(member: u32) -> u32 {
  return now.run * held_stage.population + member;
}

fn slot(member: u32, pack: u32) -> u32 {
  return pack * (held_stage.runs * held_stage.population) + member_slot(member);
}

// The numbers that the objective gave beside the member's score: a gradient, or several objectives.
// One that is not finite reads as WORST.
fn vector_pack(member: u32, pack: u32) -> Pack {
  return positions[slot(member, VECTORS + pack)];
}

fn vector(member: u32, index: u32) -> f32 {
  return gene_of(vector_pack(member, index / WIDTH), index % WIDTH);
}

fn leader_slot(pack: u32) -> u32 {
  return (SPACE_ROWS + now.run) * PACKS + pack;
}

fn leader(pack: u32) -> Pack {
  return rows[leader_slot(pack)];
}

// The kernel's own table of constants.
fn table(index: u32) -> f32 {
  return numbers[stage.table_start + index];
}
