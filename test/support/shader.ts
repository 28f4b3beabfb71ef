import { emitWgsl } from '../../src/compiler/shader/wgsl.js';

function hostOf(program, count) {
  const width = program.outputs.length;
  return `
@group(0) @binding(0) var<storage> points: array<f32>;
@group(0) @binding(1) var<storage> numbers: array<f32>;
@group(0) @binding(2) var<storage, read_write> results: array<f32>;
var<private> member: i32;
fn input(index: i32) -> f32 { return points[member * ${program.inputs} + index]; }
fn infinity() -> f32 { return numbers[0]; }
fn shared_data(index: i32) -> f32 { return numbers[1 + index]; }
fn run_data(index: i32) -> f32 { return numbers[${1 + program.sharedData.length} + index]; }
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
  _ = points[0]; _ = numbers[0];
  member = i32(id.x);
  if (member >= ${count}) { return; }
  var outputs = evaluate_program();
  for (var k = 0; k < ${width}; k++) { results[member * ${width + 1} + k] = outputs.values[k]; }
  results[member * ${width + 1} + ${width}] = f32(outputs.fault);
}`;
}

/** A whole shader that evaluates `program` at `count` points. */
export const wholeShader = (program, count) => emitWgsl(program) + hostOf(program, count);

/** For each point its outputs, or null on a fault. */
export async function runOnDevice(device: GPUDevice, program, points: number[][], run = 0) {
  const code = wholeShader(program, points.length);
  const module = device.createShaderModule({ code });
  const errors = (await module.getCompilationInfo()).messages.filter(({ type }) => type === 'error');
  if (errors.length)
    throw new Error(`${errors.map((e) => `${e.lineNum}: ${e.message}`).join('\n')}\n${code}`);
  const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });

  const stride = program.outputs.length + 1;
  const size = 4 * stride * points.length;
  const [MAP_READ, COPY_SRC, COPY_DST, STORAGE] = [1, 4, 8, 128];
  const contents = [
    Float32Array.from([...points.flat(), 0]),
    Float32Array.from([Infinity, ...program.sharedData, ...(program.runData[run] ?? [])]),
    new Float32Array(size / 4),
  ];
  const buffers = contents.map((content) => {
    const buffer = device.createBuffer({ size: content.byteLength, usage: STORAGE | COPY_SRC | COPY_DST });
    device.queue.writeBuffer(buffer, 0, content);
    return buffer;
  });
  const readback = device.createBuffer({ size, usage: MAP_READ | COPY_DST });
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(Math.ceil(points.length / 64));
  pass.end();
  encoder.copyBufferToBuffer(buffers[2], 0, readback, 0, size);
  device.queue.submit([encoder.finish()]);
  await readback.mapAsync(MAP_READ);
  const results = new Float32Array(readback.getMappedRange().slice(0));
  for (const buffer of [...buffers, readback]) buffer.destroy();
  return points.map((_, i) =>
    results[(i + 1) * stride - 1] ? null : [...results.subarray(i * stride, (i + 1) * stride - 1)],
  );
}
