export const ROLES = ['viewer', 'operator'] as const;

/** A viewer reads. An operator also starts runs and decides, and so can have commands run. */
export type Role = (typeof ROLES)[number];

const MAX_NAME_LENGTH = 80;

export const NAME_RULE = `1 to ${MAX_NAME_LENGTH} characters, on one line and with none that is invisible`;

/** Whether it can stand beside a decision, and read there as what it is. */
export function isCallerName(name: string): boolean {
  const isHidden = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/u.test(name);
  return name !== '' && name === name.trim() && name.length <= MAX_NAME_LENGTH && !isHidden;
}

/** Names that differ only in case, or in how Unicode spells them, are one name. */
export function nameKey(name: string): string {
  return name.trim().normalize('NFKC').toLowerCase();
}
