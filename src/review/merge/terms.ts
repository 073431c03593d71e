import { stemmer } from 'stemmer';
import { spellingsOf } from '../../evidence/locate/words.ts';

/** English's own small words, and those that every review comment has whatever its subject. */
const FILLER = new Set(
  `a about after all also an and any are as at be because been before being both but by can could do does each either
  even for from has have here how if in into is it its just like may might more must need needs no not now of on one
  only or other rather same should since so such than that the their them then there these they this those to too via
  was were what when where which while will with would e g i s t instead use uses used using cause causes causing lead
  leads leading result resulting make makes making potential potentially possible likely consider issue issues problem
  bug code line lines method function still actually currently`.split(/\s+/),
);

/** The stems of the words that carry meaning. An identifier counts as its parts. */
export function termsOf(text: string): string[] {
  return spellingsOf(text)
    .map((word) => word.toLowerCase())
    .filter((word) => !FILLER.has(word))
    .map(stemmer);
}

/** `termsOf` for each word or identifier of `text` in turn. */
export function termsByName(text: string): string[][] {
  return (text.match(/[\p{L}\p{N}_]+/gu) ?? []).map(termsOf);
}
