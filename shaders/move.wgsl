// A member's move, from its new genes to the method's learning from their score.
// The method's kernel supplies `prepare`, `start`, `propose` and `accept`.

// The start has a pipeline of its own, so that no later iteration carries its code.
override STARTING: bool;

var<private> this_member: u32;
var<private> this_key: u32;

fn next_pack(pack: u32) -> Pack {
  var genes: Pack;
  if STARTING {
    genes = start(this_member, pack, first_pack(this_member, this_key, pack));
  } else {
    genes = propose(this_member, pack);
  }
  positions[slot(this_member, pack)] = genes;
  return genes;
}

fn shared_data(index: i32) -> f32 {
  return numbers[index];
}

fn run_data(index: i32) -> f32 {
  return numbers[stage.run_data_start + now.run * stage.run_data_length + u32(index)];
}

fn infinity() -> f32 {
  return dispatch.infinity;
}

// Past its cap, llvmpipe ends every loop after one round, in silence. This one should make two.
fn is_past_cap() -> bool {
  var rounds = 0u;
  while rounds <= min(dispatch.iterations, 1u) {
    rounds++;
  }
  return rounds < 2u;
}

fn store_vector(member: u32, outputs: Outputs) {
  for (var first = 0u; first < VECTOR_LENGTH; first += WIDTH) {
    var pack = Pack(0.0);
    for (var lane = 0u; lane < min(WIDTH, VECTOR_LENGTH - first); lane++) {
      let value = outputs.values[2u + first + lane];
      pack = select(pack, Pack(select(WORST, value, is_rankable(value))), LANES == PackBits(lane));
    }
    positions[slot(member, VECTORS + first / WIDTH)] = pack;
  }
}

fn begin_move(member: u32) {
  this_member = member;
  this_key = subkey(now.key, member);
  if STARTING && PERMUTATION && member >= runs[now.run].given {
    shuffle(member, this_key);
  }
  prepare(member);
}

// Of a member that the budget leaves out.
fn resting_report(member: u32) -> Report {
  return Report(Score(WORST, WORST), 0.0, member);
}

fn end_move(member: u32, outputs: Outputs) -> Report {
  var report = resting_report(member);
  let violation = select(0.0, outputs.values[u32(CONSTRAINED)], CONSTRAINED);
  if is_rankable(outputs.values[0]) && is_rankable(violation) {
    report.score = Score(outputs.values[0], violation);
  }
  store_vector(member, outputs);
  report.motion = min(accept(member, report.score), NEVER);
  if outputs.fault || (CAPS_LOOPS && is_past_cap()) {
    report.score = FAULT;
  }
  return report;
}
