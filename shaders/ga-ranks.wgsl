// Each parent's rank, from sort.wgsl.

fn sort_score(index: u32) -> Score {
  return parent_score(index);
}

fn rank_of(member: u32) -> u32 {
  return family.records[member_slot(member)].ranks;
}

fn note_rank(member: u32, rank: u32) {
  family.records[member_slot(member)].ranks = rank;
}
