// The genetic algorithm's stop on the average relative change. A run's checkpoint is in its first record.

fn finish(best: Report, improved: bool) -> f32 {
  if now.iteration % WINDOW != 0u {
    return NEVER;
  }
  let before = records[member_slot(0u)].checkpoint;
  let latest = select(now.leader.value, WORST, now.leader.violation > 0.0);
  records[member_slot(0u)].checkpoint = latest;
  let size = max(abs(before), abs(latest));
  if now.iteration == 0u || size >= WORST {
    return NEVER;
  }
  // Halving keeps the difference from overflowing.
  return abs(0.5 * before - 0.5 * latest) / max(0.25 * size, 1e-37) * (0.5 / f32(WINDOW));
}
