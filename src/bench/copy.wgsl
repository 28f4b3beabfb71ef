// The least that a kernel can do with memory: neighbouring threads move neighbouring 16-byte words.

@group(0) @binding(0) var<storage, read_write> source: array<vec4u>;
@group(0) @binding(1) var<storage, read_write> destination: array<vec4u>;

fn index(id: vec3u, groups: vec3u) -> u32 {
  return id.y * groups.x * 128u + id.x;
}

// With bits that memory compression can do nothing for.
@compute @workgroup_size(128)
fn fill(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let i = index(id, groups);
  source[i] = (4u * i + vec4u(1u, 2u, 3u, 4u)) * 2654435761u;
}

@compute @workgroup_size(128)
fn copy(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let i = index(id, groups);
  destination[i] = source[i];
}
