import type { Incident } from './case-file.ts';

const FILLER = new Set(
  'a an and are as at be been but by for from has have i in is it its me my of on or our so that the their there this to was we were when with'.split(
    ' ',
  ),
);
export const BRANCH_PREFIX = 'warroom/';
/** The text of the page that reserves a running incident's name. */
export const PLACEHOLDER_TEXT = 'warroom is investigating. This page is replaced when it has a verdict.';
const SLUG_WORDS = 6;
const SLUG_LENGTH = 48;
/** A slug must fit in a file's name even when it is percent-encoded, as a branch's bundle is. */
const ENCODED_SLUG_LENGTH = 150;

/** Lower-case ASCII words: accents are dropped, and other scripts leave nothing. */
function asciiWords(text: string): string[] {
  const plain = text.normalize('NFKD').replace(/[\u0300-\u036f'’]/g, '');
  return plain.toLowerCase().match(/[a-z0-9]+/g) ?? [];
}

export function kebab(text: string, limit = SLUG_LENGTH): string {
  return asciiWords(text).join('-').slice(0, limit).replace(/-$/, '');
}

/** Lower-case words of any script. Latin letters lose their accents; other scripts need their marks. */
function slugWords(text: string): string[] {
  const plain = text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/(?<=[a-z])\p{M}+|['’\p{DI}]/gu, '');
  return plain.normalize().match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? [];
}

export function slugOf(title: string): string {
  const words = slugWords(title).filter((word) => !FILLER.has(word));
  const characters = [...words.slice(0, SLUG_WORDS).join('-')].slice(0, SLUG_LENGTH);
  while (encodeURIComponent(characters.join('')).length > ENCODED_SLUG_LENGTH) characters.pop();
  return characters.join('').replace(/-$/, '') || 'incident';
}

export function branchOf({ name, ticket }: Pick<Incident, 'name' | 'ticket'>): string {
  return [BRANCH_PREFIX + name, kebab(ticket ?? '', 30)].filter(Boolean).join('-');
}

/** The words that identify a symptom, without the numbers and ids that differ from one report of it to the next. */
export function signatureOf(complaint: string): string {
  const words = complaint.toLowerCase().match(/[\p{L}\p{N}_]{3,40}/gu) ?? [];
  const telling = words.filter((word) => !FILLER.has(word) && !/\d/.test(word));
  return [...new Set(telling)].slice(0, 60).sort().join(' ');
}

/** The share of their words that two signatures have in common, from 0 to 1. */
export function similarity(one: string, other: string): number {
  if (one === '' || other === '') return 0;
  const [ours, theirs] = [new Set(one.split(' ')), other.split(' ')];
  const shared = theirs.filter((word) => ours.has(word)).length;
  return shared / (ours.size + theirs.length - shared);
}
