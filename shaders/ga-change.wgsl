// The genetic algorithm's stop on the average relative change.

fn finish(best: Report, improved: bool) -> f32 {
  if now.iteration % settings.window != 0u {
    return NEVER;
  }
  let before = family.windows[now.run].window_best;
  let latest = select(now.leader.value, WORST, now.leader.violation > 0.0);
  family.windows[now.run].window_best = latest;
  let size = max(abs(before), abs(latest));
  if now.iteration == 0u || size >= WORST {
    return NEVER;
  }
  // Halving keeps the difference from overflowing.
  return abs(0.5 * before - 0.5 * latest) / max(0.25 * size, 1e-37) * (0.5 / f32(settings.window));
}
