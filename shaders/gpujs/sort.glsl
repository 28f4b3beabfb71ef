// One pass of a merge sort of each run's scores, into the order of `ranking` in src/problem/score.ts.
// Each place finds its own entry by bisecting the merge path (Odeh and others 2012).

vec3 entry_at(int place) {
  vec3 entry = of_member(entries, place, 0).xyz;
  return vec3(entry.xy, SPAN == 1 ? float(place) : entry.z);
}

// Merges neighbouring sorted stretches of SPAN entries.
vec4 merge_stretches() {
  enter_among(POPULATION);
  int first = now.member & -(2 * SPAN);
  int middle = min(first + SPAN, POPULATION);
  int end = min(middle + SPAN, POPULATION);
  // Where the two stretches stand when the merge reaches this place: their sum is known.
  int sum = middle + now.member;
  int left = max(first, sum - end);
  int limit = min(now.member, middle);
  while (left < limit) {
    int guess = (left + limit) >> 1;
    if (precedes(entry_at(sum - guess - 1), entry_at(guess))) limit = guess;
    else left = guess + 1;
  }
  int right = sum - left;
  vec3 a = entry_at(min(left, POPULATION - 1));
  vec3 b = entry_at(min(right, POPULATION - 1));
  return vec4(left == middle || (right < end && precedes(b, a)) ? b : a, 0.0);
}
