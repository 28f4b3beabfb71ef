// Moves a member, evaluates it and lets the method learn from its score, all on one thread.

fn advance_member(member: u32) {
  var report = resting_report(member);
  if member < now.moving {
    begin_move(member);
    report = end_move(member, move_and_evaluate());
  }
  reports[member_slot(member)] = report;
}

@compute @workgroup_size(GROUP)
fn advance(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let member = enter_thread(id, groups, stage.population);
  if now.moving > 0u {
    advance_member(member);
  }
}

// A population that fits in a workgroup goes through many iterations without leaving the kernel.
@compute @workgroup_size(TEAM)
fn reside(
  @builtin(local_invocation_index) lane: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  for (var i = 0u; i < dispatch.iterations; i++) {
    enter_group(group, groups);
    if lane == 0u {
      team_is_moving = now.moving;
    }
    if workgroupUniformLoad(&team_is_moving) == 0u {
      return;
    }
    var report = no_report();
    if lane < stage.population {
      advance_member(lane);
      report = reports[member_slot(lane)];
    }
    if SETTLES {
      storageBarrier();
      if lane < now.moving {
        settle(lane);
      }
    }
    conclude_team(lane, report);
    storageBarrier();
  }
}
