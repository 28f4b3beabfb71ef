/** Instructions by type. One that does just what an operation of the IR does has that operation's name. */
import { type Code, unsigned } from './binary.js';

/** Takes two values and a test, and leaves the first value if the test holds. */
export const PICK = 0x1b;

// prettier-ignore
export const i32 = {
  load: 0x28, store: 0x36, not: 0x45, eq: 0x46, ne: 0x47, lt: 0x48, le: 0x4c, clz32: 0x67,
  add: 0x6a, sub: 0x6b, mul: 0x6c, divSigned: 0x6d, divUnsigned: 0x6e, remSigned: 0x6f, remUnsigned: 0x70,
  and: 0x71, or: 0x72, bitAnd: 0x71, bitOr: 0x72, bitXor: 0x73,
  shiftLeft: 0x74, shiftRight: 0x75, shiftRightZero: 0x76, fromI64: 0xa7,
};

// prettier-ignore
export const f32 = {
  load: 0x2a, store: 0x38, eq: 0x5b, ne: 0x5c, lt: 0x5d, le: 0x5f,
  abs: 0x8b, neg: 0x8c, ceil: 0x8d, floor: 0x8e, trunc: 0x8f, sqrt: 0x91,
  add: 0x92, sub: 0x93, mul: 0x94, div: 0x95, min: 0x96, max: 0x97,
  fround: [] as Code, floatBits: 0xbc as Code, fromBits: 0xbe as Code, fromInt: 0xb2, toI64: [0xfc, 0x04],
};

// prettier-ignore
export const f64: typeof f32 = {
  load: 0x2b, store: 0x39, eq: 0x61, ne: 0x62, lt: 0x63, le: 0x65,
  abs: 0x99, neg: 0x9a, ceil: 0x9b, floor: 0x9c, trunc: 0x9d, sqrt: 0x9f,
  add: 0xa0, sub: 0xa1, mul: 0xa2, div: 0xa3, min: 0xa4, max: 0xa5,
  fround: [0xb6, 0xbb], floatBits: [0xb6, 0xbc], fromBits: [0xbe, 0xbb], fromInt: 0xb7, toI64: [0xfc, 0x06],
};

function prefixed<Name extends string>(opcodes: Record<Name, number>): Record<Name, Code> {
  const entries = Object.entries<number>(opcodes).map(([name, opcode]) => [name, [0xfd, unsigned(opcode)]]);
  return Object.fromEntries(entries);
}

// prettier-ignore
export const v128 = prefixed({
  load: 0x00, loadSplat: 0x09, store: 0x0b, loadLane: 0x56, storeLane: 0x5a, loadFirstLane: 0x5c,
  not: 0x4d, and: 0x4e, andNot: 0x4f, or: 0x50, xor: 0x51, blend: 0x52, anyTrue: 0x53,
});

// prettier-ignore
export const i32x4 = prefixed({
  splat: 0x11, lane: 0x1b, withLane: 0x1c, eq: 0x37, ne: 0x38, lt: 0x39, le: 0x3d,
  not: 0x4d, and: 0x4e, or: 0x50, bitAnd: 0x4e, bitOr: 0x50, bitXor: 0x51,
  abs: 0xa0, neg: 0xa1, shiftLeft: 0xab, shiftRight: 0xac, shiftRightZero: 0xad,
  add: 0xae, sub: 0xb1, mul: 0xb5, min: 0xb6, max: 0xb8, toFloat: 0xfa,
});

// prettier-ignore
export const f32x4 = prefixed({
  splat: 0x13, eq: 0x41, ne: 0x42, lt: 0x43, le: 0x45, ceil: 0x67, floor: 0x68, trunc: 0x69,
  abs: 0xe0, neg: 0xe1, sqrt: 0xe3, add: 0xe4, sub: 0xe5, mul: 0xe6, div: 0xe7,
  // `b < a ? b : a` and `a < b ? b : a`: one instruction on x86, where `min` and `max` take eight.
  pseudoMin: 0xea, pseudoMax: 0xeb,
  // Saturates, where JavaScript wraps; `expandRoutines` has brought the number into range.
  toInt: 0xf8,
});
