// Copies, in place, the latest points of the members whose reports have the flag KEPT.

vec4 keep() {
  enter_among(POPULATION);
  int flags = int(own(reports, 0).w);
  if ((flags & (KEPT | RESTORED)) == 0) discard;
#if RESTORES
  if ((flags & RESTORED) != 0) return of_run(leaders, now.pack);
#endif
  return here(positions);
}
