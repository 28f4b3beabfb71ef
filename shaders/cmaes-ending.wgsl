// The criteria that end a search of CMA-ES by its scores; src/methods/cmaes/ending.ts is the reference, and
// gives the places in `ending`.

fn noted(at: u32) -> f32 {
  return distribution.history[now.run * (AT_BLOCK + 4u * settings.block_length) + at].ending;
}

fn note(at: u32, number: f32) {
  distribution.history[now.run * (AT_BLOCK + 4u * settings.block_length) + at].ending = number;
}

// `which` is 0 for the best member, and 1 for the last parent.
fn block_place(which: u32, place: u32) -> u32 {
  return AT_BLOCK + 2u * which * settings.block_length + place;
}

fn block_score(which: u32, place: u32) -> Score {
  return Score(noted(block_place(which, place)), noted(block_place(which, place) + settings.block_length));
}

fn note_in_block(which: u32, place: u32, score: Score) {
  note(block_place(which, place), score.value);
  note(block_place(which, place) + settings.block_length, score.violation);
}

// All the run's threads call it. The first is told whether the search is over.
fn observe(lane: u32) -> bool {
  // While the slack shrinks, scores get worse though nothing is amiss.
  let is_watching = now.slack == 0.0;
  if is_watching && lane == 0u {
    let place = u32(noted(AT_GENERATIONS)) % settings.block_length;
    note_in_block(0u, place, ranked_score(0u));
    note_in_block(1u, place, ranked_score(settings.parents - 1u));
    note(AT_GENERATIONS, noted(AT_GENERATIONS) + 1.0);
  }
  storageBarrier();
  let is_block_full = is_watching && u32(noted(AT_GENERATIONS)) % settings.block_length == 0u;
  var gains = 0.0;
  for (var entry = lane; is_block_full && entry < 2u * settings.block_length; entry += CREW) {
    gains += f32(is_best_median(entry % 2u, entry / 2u));
  }
  let has_gained = pool(lane, vec2f(gains, 0.0)).x > 0.0;
  if !is_watching || lane > 0u {
    return false;
  }
  if is_block_full {
    note(AT_IDLE_BLOCKS, select(noted(AT_IDLE_BLOCKS) + 1.0, 0.0, has_gained));
  }
  let patience = max(PATIENT_BLOCKS, PATIENT_SHARE * noted(AT_GENERATIONS) / f32(settings.block_length));
  return is_flat() || noted(AT_IDLE_BLOCKS) >= patience;
}

// Whether the score at `place` is the block's median, and better than those of all before. If so, it is kept.
fn is_best_median(which: u32, place: u32) -> bool {
  let score = block_score(which, place);
  var rank = 0u;
  for (var other = 0u; other < settings.block_length; other++) {
    let rival = block_score(which, other);
    rank += u32(beats(rival, score) || (other < place && !beats(score, rival)));
  }
  let at = AT_BEST_MEDIANS + 2u * which;
  if rank != settings.block_length / 2u || !beats(score, Score(noted(at), noted(at + 1u))) {
    return false;
  }
  note(at, score.value);
  note(at + 1u, score.violation);
  return true;
}

// Follows the range of the good members' scores over the latest generations that kept within a narrow one.
fn is_flat() -> bool {
  let best = ranked_score(0u);
  let good = ranked_score(settings.quartile);
  var latest = vec2f(best.violation, good.violation);
  var hopeless = 0.0;
  if best.violation == 0.0 {
    latest = vec2f(best.value, select(good.value, WORST, good.violation > 0.0));
    hopeless = HOPELESS * best.value - HOPELESS * noted(AT_RECORD);
  }
  let low = min(noted(AT_FLAT_LOW), latest.x);
  let high = max(noted(AT_FLAT_HIGH), latest.y);
  let is_narrow = low == high || (high < WORST && high <= low + max(ROUNDING * EPSILON * abs(low), hopeless));
  note(AT_FLAT_LOW, select(latest.x, low, is_narrow));
  note(AT_FLAT_HIGH, select(latest.y, high, is_narrow));
  note(AT_FLAT_GENERATIONS, select(0.0, noted(AT_FLAT_GENERATIONS) + 1.0, is_narrow));
  return noted(AT_FLAT_GENERATIONS) >= f32(settings.flat_length);
}
