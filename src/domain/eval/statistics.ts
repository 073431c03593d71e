import { total } from '../budget.ts';

/** An estimate with its 95% interval. The bounds are null where the sample is too small to give any. */
export interface Estimate {
  value: number;
  low: number | null;
  high: number | null;
}

export interface Rate extends Estimate {
  count: number;
  of: number;
}

const Z = 1.96;
/** Student's t for 95%, by degrees of freedom from 1. */
const T = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

/** With Wilson's interval, which stays wide at 0 and at all of a small sample. Null if there is no sample. */
export function rateOf(count: number, of: number): Rate | null {
  if (of === 0) return null;
  const value = count / of;
  const middle = (count + Z ** 2 / 2) / (of + Z ** 2);
  const half = (Z * Math.sqrt(of * value * (1 - value) + Z ** 2 / 4)) / (of + Z ** 2);
  return { count, of, value, low: count === 0 ? 0 : middle - half, high: count === of ? 1 : middle + half };
}

/** Of amounts that cannot be negative. */
export function meanOf(amounts: number[]): Estimate | null {
  const { length } = amounts;
  if (length === 0) return null;
  const value = total(amounts, (amount) => amount) / length;
  if (length === 1) return { value, low: null, high: null };
  const freedom = length - 1;
  const variance = total(amounts, (amount) => (amount - value) ** 2) / freedom;
  const t = T[freedom - 1] ?? Z + 2.6 / freedom;
  const half = t * Math.sqrt(variance / length);
  return { value, low: Math.max(0, value - half), high: value + half };
}
