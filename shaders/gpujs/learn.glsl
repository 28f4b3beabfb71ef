// Lets a member learn from its score, and gives its report. The method supplies `accept`, which changes
// `second` and `third`, the member's memories and notes, and returns the report's flags.

vec4 learn() {
  enter_member();
  vec4 scored = here(scores);
  second = here(memories);
#if OUTPUTS > 2
  third = here(notes);
#endif
  // A budget below the population leaves members that were never scored, and they must rank last.
  int flags = now.member < now.moving || ITERATION == 0 ? accept(scored.xy) : 0;
  return vec4(scored.xy, float(now.member), float(flags));
}
