// Ends an iteration: finds its best member, keeps the leader, and applies the stopping rules.
// The method's kernel supplies `settle` and `finish`.

// The motion of a method that never converges by it.
const NEVER = 1.0e38;

// As src/backends/device/replay.ts reads them.
const GOES_ON = 0u;
const REACHED_TARGET = 1u;
const CONVERGED = 2u;
const STALLED = 3u;
const FAULTED = 4u;

var<workgroup> tree: array<Report, TEAM>;
var<workgroup> team_is_moving: u32;

fn partial_slot(index: u32) -> u32 {
  return stage.runs * stage.population + now.run * stage.partials + index;
}

fn no_report() -> Report {
  return Report(Score(WORST, WORST), 0.0, EVERYONE);
}

// Ties go to the lower member, so the order of merging does not matter.
fn merge(a: Report, b: Report) -> Report {
  let motion = max(a.motion, b.motion);
  if beats(b.score, a.score) || (b.member < a.member && !beats(a.score, b.score)) {
    return Report(b.score, motion, b.member);
  }
  return Report(a.score, motion, a.member);
}

// The best of every `stride`th report from `first`, among the `count` that begin at slot `base`.
fn merge_strided(base: u32, first: u32, count: u32, stride: u32) -> Report {
  var merged = no_report();
  for (var i = first; i < count; i += stride) {
    merged = merge(merged, reports[base + i]);
  }
  return merged;
}

// Lets each member settle, and reduces a large population's reports to stage.partials.
@compute @workgroup_size(GROUP)
fn gather(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let thread = enter_thread(id, groups, select(max(stage.partials, 1u), stage.population, SETTLES));
  if SETTLES && thread < now.moving {
    settle(thread);
  }
  if now.moving > 0u && thread < stage.partials {
    reports[partial_slot(thread)] = merge_strided(member_slot(0u), thread, stage.population, stage.partials);
  }
}

@compute @workgroup_size(TEAM)
fn conclude(
  @builtin(local_invocation_index) lane: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  enter_group(group, groups);
  let base = select(member_slot(0u), partial_slot(0u), stage.partials > 0u);
  let count = select(stage.population, stage.partials, stage.partials > 0u);
  conclude_team(lane, merge_strided(base, lane, select(0u, count, now.moving > 0u), TEAM));
}

// Takes a report from each thread of the run's workgroup, and ends the iteration with the best of them.
fn conclude_team(lane: u32, report: Report) {
  tree[lane] = report;
  storageBarrier();
  workgroupBarrier();
  // Up to 32 at a time, since barriers cost more than merges.
  for (var count = TEAM; count > 1u; count = (count + 31u) / 32u) {
    let stride = (count + 31u) / 32u;
    if lane < stride {
      var merged = tree[lane];
      for (var i = lane + stride; i < count; i += stride) {
        merged = merge(merged, tree[i]);
      }
      tree[lane] = merged;
    }
    workgroupBarrier();
  }
  if now.moving == 0u {
    return;
  }
  let best = tree[0];
  let improved = !has_faulted(best) && (now.iteration == 0u || beats(best.score, now.leader));
  for (var pack = lane; improved && pack < PACKS; pack += TEAM) {
    rows[leader_slot(pack)] = positions[slot(best.member, pack)];
  }
  if lane == 0u {
    close_iteration(best, improved);
  }
}

fn has_faulted(report: Report) -> bool {
  return report.score.value <= FAULT.value;
}

// Moves the run on to its next iteration, and leaves the leader's score and the verdict in the trace.
fn close_iteration(best: Report, improved: bool) {
  if improved {
    now.leader = best.score;
  }
  let verdict = select(judge(finish(best, improved), improved), FAULTED, has_faulted(best));
  runs[now.run].leader = now.leader;
  runs[now.run].halted = u32(verdict != GOES_ON || now.iteration == runs[now.run].last_iteration);
  runs[now.run].iteration = now.iteration + 1u;
  reports[stage.trace_start + (now.iteration - dispatch.first_iteration) * stage.runs + now.run] = Report(now.leader, f32(verdict), 0u);
}

// `stopAfterIteration` in src/backends/search.ts is the twin.
fn judge(motion: f32, improved: bool) -> u32 {
  let is_tightening = now.iteration < stage.slack_iterations;
  let stalled = select(runs[now.run].stalled + 1u, 0u, improved || is_tightening);
  runs[now.run].stalled = stalled;
  if now.leader.violation == 0.0 && now.leader.value <= stage.target_value {
    return REACHED_TARGET;
  }
  if now.iteration > 0u && !is_tightening && HAS_TOLERANCE && motion <= stage.tolerance {
    return CONVERGED;
  }
  return select(GOES_ON, STALLED, stalled >= stage.stall_iterations);
}
