import { termsOf } from './terms.ts';

/** Something that a fix asks for, or asks to be rid of. */
interface Demand {
  wanted: boolean;
  subject: Set<string>;
}

const FOR = 'add|keep|use|introduce|enable|increase|raise|restore|retain|allow';
const AGAINST = 'remove|drop|delete|avoid|disable|decrease|lower|reduce|forbid|instead of|rather than';
const VERB = new RegExp(String.raw`\b(do not |don't |never )?(?:(${FOR})|${AGAINST})\b`, 'gi');
const END_OF_SUBJECT =
  /[,;:.](?:\s|$)|\s(?:and|around|at|because|before|after|for|from|here|in|on|since|so|to|when|with)\b/i;
const SAME_SUBJECT = 0.6;

function demandsOf(fix: string): Demand[] {
  const text = fix.replace(/\breplace (.+?) (?:with|by) /gi, 'remove $1, use ');
  const verbs = [...text.matchAll(VERB)];
  return verbs.map(({ 0: verb, 1: negation, 2: inFavour, index }, at) => {
    const [subject = ''] = text.slice(index + verb.length, verbs[at + 1]?.index).split(END_OF_SUBJECT);
    return { wanted: Boolean(inFavour) !== Boolean(negation), subject: new Set(termsOf(subject)) };
  });
}

function opposed(a: Demand, b: Demand): boolean {
  const shared = [...a.subject].filter((term) => b.subject.has(term)).length;
  return a.wanted !== b.wanted && shared > 0 && shared >= SAME_SUBJECT * Math.max(a.subject.size, b.subject.size);
}

/** A fix that removes a thing here and adds it there moves it, and takes no side. */
function firmDemands(fix: string): Demand[] {
  const demands = demandsOf(fix);
  return demands.filter((demand) => !demands.some((other) => opposed(demand, other)));
}

/** Whether one fix asks for what the other asks to be rid of. It knows plain English imperatives and no more. */
export function contradicts(fix: string, other: string): boolean {
  const theirs = firmDemands(other);
  return firmDemands(fix).some((demand) => theirs.some((their) => opposed(demand, their)));
}
