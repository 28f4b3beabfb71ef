// What both ways of sampling in CMA-ES share: the bounds, and the points that were given.

// `fold` in src/methods/cmaes/fold.ts is the twin.
fn fold(genes: Pack, pack: u32) -> Pack {
  let margin = MARGIN * width(pack);
  let low = lower(pack) - margin;
  let high = upper(pack) + margin;
  let mirrored = clamp(select(select(genes, 2.0 * high - genes, genes > high), 2.0 * low - genes, genes < low), low, high);
  let rise = min(mirrored - low, 2.0 * margin) * scale(pack) * (0.5 / MARGIN);
  let fall = min(high - mirrored, 2.0 * margin) * scale(pack) * (0.5 / MARGIN);
  var folded = select(mirrored, upper(pack) - margin * fall * fall, mirrored > upper(pack) - margin);
  folded = select(folded, lower(pack) + margin * rise * rise, mirrored < lower(pack) + margin);
  return clamp(folded, lower(pack), upper(pack));
}

fn start(member: u32, pack: u32, genes: Pack) -> Pack {
  return select(propose(member, pack), genes, member < runs[now.run].given);
}
