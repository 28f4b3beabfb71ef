// Moves and evaluates a member with many threads of one workgroup, which share out the objective's long sums.
// src/backends/webgpu/spread.ts has put the program into phases, one for each sum and a last for the outputs.

const MEMBER_SHARES = SPREAD_SUMS * SHARE_LENGTH * SPREAD_LANES;

var<workgroup> shares: array<f32, SPREAD_MEMBERS * MEMBER_SHARES>;
var<private> this_phase: u32;
var<private> this_lane: u32;
var<private> first_share: u32;

// What the program reads as inputs with negative indices.
fn spread_input(index: i32) -> f32 {
  if index == -1 {
    return f32(this_phase);
  }
  if index == -2 {
    return f32(this_lane);
  }
  return shares[first_share + u32(-3 - index)];
}

@compute @workgroup_size(SPREAD_MEMBERS * SPREAD_LANES)
fn advance_spread(
  @builtin(local_invocation_index) thread: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  let lane = thread / SPREAD_MEMBERS;
  first_share = thread % SPREAD_MEMBERS * MEMBER_SHARES;
  let member = enter_item((group.y * groups.x + group.x) * SPREAD_MEMBERS + thread % SPREAD_MEMBERS, stage.population);
  let moves = member < now.moving;
  this_member = member;
  this_lane = lane;
  if moves && lane == 0u {
    begin_move(member);
    for (var pack = 0u; pack < PACKS; pack++) {
      next_pack(pack);
    }
  }
  storageBarrier();

  var outputs: Outputs;
  for (var phase = 0u; phase <= SPREAD_SUMS; phase++) {
    if moves && (phase < SPREAD_SUMS || lane == 0u) {
      this_phase = phase;
      outputs = evaluate_moved();
      for (var i = 0u; phase < SPREAD_SUMS && i < SHARE_LENGTH; i++) {
        shares[first_share + (phase * SHARE_LENGTH + i) * SPREAD_LANES + lane] = outputs.values[FIRST_SHARE_OUTPUT + i];
      }
    }
    workgroupBarrier();
  }
  if lane == 0u && now.moving > 0u {
    var report = resting_report(member);
    if moves {
      report = end_move(member, outputs);
    }
    reports[member_slot(member)] = report;
  }
}
