/** Instructions by type. One that does just what an operation of the IR does has that operation's name. */
import { type Code, unsigned } from './binary.js';

/** Takes two values and a test, and leaves the first value if the test holds. */
export const PICK = 0x1b;

// prettier-ignore
export const i32 = {
  load: 0x28, store: 0x36, not: 0x45, eq: 0x46, ne: 0x47, lt: 0x48, le: 0x4c, clz32: 0x67,
  add: 0x6a, sub: 0x6b, mul: 0x6c, divUnsigned: 0x6e, remUnsigned: 0x70,
  and: 0x71, or: 0x72, bitAnd: 0x71, bitOr: 0x72, bitXor: 0x73,
  shiftLeft: 0x74, shiftRight: 0x75, shiftRightZero: 0x76, fromI64: 0xa7,
};

/** Named after the operations of src/compiler/double/bits.ts. */
// prettier-ignore
export const i64 = {
  fromFloat: 0xbd, toFloat: 0xbf, fromI32: 0xad,
  addBits: 0x7c, andBits: 0x83, orBits: 0x84, xorBits: 0x85, shiftBitsLeft: 0x86, shiftBitsRight: 0x88,
};

// prettier-ignore
export const f32 = {
  load: 0x2a, store: 0x38, eq: 0x5b, ne: 0x5c, lt: 0x5d, le: 0x5f,
  abs: 0x8b, neg: 0x8c, ceil: 0x8d, floor: 0x8e, trunc: 0x8f, nearest: 0x90, sqrt: 0x91,
  add: 0x92, sub: 0x93, mul: 0x94, div: 0x95, min: 0x96, max: 0x97,
  fround: [] as Code, floatBits: 0xbc as Code, fromBits: 0xbe as Code, fromInt: 0xb2, toI64: [0xfc, 0x04],
};

// prettier-ignore
export const f64: typeof f32 = {
  load: 0x2b, store: 0x39, eq: 0x61, ne: 0x62, lt: 0x63, le: 0x65,
  abs: 0x99, neg: 0x9a, ceil: 0x9b, floor: 0x9c, trunc: 0x9d, nearest: 0x9e, sqrt: 0x9f,
  add: 0xa0, sub: 0xa1, mul: 0xa2, div: 0xa3, min: 0xa4, max: 0xa5,
  fround: [0xb6, 0xbb], floatBits: [0xb6, 0xbc], fromBits: [0xbe, 0xbb], fromInt: 0xb7, toI64: [0xfc, 0x06],
};

function prefixed<Name extends string>(opcodes: Record<Name, number>): Record<Name, Code> {
  const entries = Object.entries<number>(opcodes).map(([name, opcode]) => [name, [0xfd, unsigned(opcode)]]);
  return Object.fromEntries(entries);
}

// prettier-ignore
export const v128 = prefixed({
  load: 0x00, store: 0x0b, shuffle: 0x0d,
  not: 0x4d, and: 0x4e, andNot: 0x4f, or: 0x50, xor: 0x51, blend: 0x52, anyTrue: 0x53,
});

/** Access to single lanes, by their size in bytes. */
export const laneAccess: Record<number, Record<'loadSplat' | 'loadFirst' | 'load' | 'store', Code>> = {
  4: prefixed({ loadSplat: 0x09, loadFirst: 0x5c, load: 0x56, store: 0x5a }),
  8: prefixed({ loadSplat: 0x0a, loadFirst: 0x5d, load: 0x57, store: 0x5b }),
};

// prettier-ignore
export const i32x4 = prefixed({
  splat: 0x11, lane: 0x1b, withLane: 0x1c, eq: 0x37, ne: 0x38, lt: 0x39, le: 0x3d,
  not: 0x4d, and: 0x4e, or: 0x50, bitAnd: 0x4e, bitOr: 0x50, bitXor: 0x51,
  abs: 0xa0, neg: 0xa1, signBits: 0xa4, shiftLeft: 0xab, shiftRight: 0xac, shiftRightZero: 0xad,
  add: 0xae, sub: 0xb1, mul: 0xb5, min: 0xb6, max: 0xb8, toFloat: 0xfa,
  // Of two vectors of 64-bit truth values, one of 32-bit ones.
  narrow: 0x85,
});

// prettier-ignore
export const f32x4 = prefixed({
  splat: 0x13, eq: 0x41, ne: 0x42, lt: 0x43, le: 0x45, ceil: 0x67, floor: 0x68, trunc: 0x69, nearest: 0x6a,
  abs: 0xe0, neg: 0xe1, sqrt: 0xe3, add: 0xe4, sub: 0xe5, mul: 0xe6, div: 0xe7,
  // `b < a ? b : a` and `a < b ? b : a`: one instruction on x86, where `min` and `max` take eight.
  pseudoMin: 0xea, pseudoMax: 0xeb, toIntSaturating: 0xf8,
});

// prettier-ignore
export const f64x2 = prefixed({
  splat: 0x14, eq: 0x47, ne: 0x48, lt: 0x49, le: 0x4b, ceil: 0x74, floor: 0x75, trunc: 0x7a, nearest: 0x94,
  abs: 0xec, neg: 0xed, sqrt: 0xef, add: 0xf0, sub: 0xf1, mul: 0xf2, div: 0xf3, pseudoMin: 0xf6, pseudoMax: 0xf7,
  toSingle: 0x5e, fromSingle: 0x5f, fromLowInts: 0xfe, fromLowUnsigned: 0xff,
  addBits: 0xce, andBits: 0x4e, orBits: 0x50, xorBits: 0x51, shiftBitsLeft: 0xcb, shiftBitsRight: 0xcd,
});
