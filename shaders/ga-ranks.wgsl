// Each parent's rank, from sort.wgsl.

fn sort_score(index: u32) -> Score {
  return parent_score(index);
}

fn rank_of(member: u32) -> u32 {
  return records[member_slot(member)].ranks;
}

@compute @workgroup_size(GROUP)
fn note_ranks(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let rank = enter_thread(id, groups, stage.population);
  if now.moving > 0u {
    records[member_slot(ranked(rank))].ranks = rank;
  }
}
