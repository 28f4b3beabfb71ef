export type BitOperation = 'addBits' | 'andBits' | 'orBits' | 'xorBits' | 'shiftBitsLeft' | 'shiftBitsRight';
