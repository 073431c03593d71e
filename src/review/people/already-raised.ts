import type { TrackedFinding } from '../../domain/review/finding.ts';
import type { OtherComment } from '../../domain/review/follow-up.ts';
import type { Discussion } from '../../domain/review/review.ts';
import { groupByConcern } from '../merge/same-concern.ts';
import { termsOf } from '../merge/terms.ts';

type Said = { text: string; comment: OtherComment; terms: Set<string> };
type Found = { text: string; finding: TrackedFinding; titleTerms: string[] };

const NEAR_LINES = 5;
const MAX_POINTS = 1500;
const NEXT_POINT = /\n\s*\n|\n(?=[ \t]*(?:[-*+|]|\d+[.)])\s)/;

/** A comment on a line is about one thing. One in the conversation, as a bot's whole review, may list many. */
function pointsOf(comment: OtherComment): Said[] {
  const texts = comment.path ? [comment.body] : comment.body.split(NEXT_POINT);
  return texts.map((text) => ({ text, comment, terms: new Set(termsOf(text)) }));
}

function sharesTitle({ terms }: Said, { titleTerms }: Found): boolean {
  return titleTerms.filter((term) => terms.has(term)).length >= Math.max(2, titleTerms.length / 2);
}

/** Away from the finding's lines, like words are not enough: half of its title has to be there. */
function mayBeAbout(said: Said, found: Found): boolean {
  const [{ path, line }, { finding }] = [said.comment, found];
  if (path !== '' && path !== finding.path) return false;
  if (line === null) return sharesTitle(said, found);
  return line >= finding.line - NEAR_LINES && line <= finding.endLine + NEAR_LINES;
}

function mayPair(a: Said | Found, b: Said | Found): boolean {
  if ('comment' in a) return 'finding' in b && mayBeAbout(a, b);
  return 'comment' in b && mayBeAbout(b, a);
}

/** Marks each finding that a person or another bot has raised, unless it has a thread of warroom's already. */
export function markAlreadyRaised(findings: TrackedFinding[], discussion?: Discussion): TrackedFinding[] {
  const { comments = [], commented = [] } = discussion ?? {};
  const opened = comments.filter(({ answers }) => answers === null);
  const points = opened.flatMap(pointsOf).slice(0, MAX_POINTS);
  const all = findings.map((finding): Found => {
    const titleTerms = [...new Set(termsOf(finding.title))];
    return { text: `${finding.title}\n${finding.why}`, finding, titleTerms };
  });
  const pairs = groupByConcern<Said | Found>([...all, ...points], ({ text }) => text, mayPair);
  const firstToSay = (found: Found): Said | undefined =>
    pairs.find((pair) => pair.includes(found))?.find((item) => 'comment' in item) ??
    // Among few texts every shared word seems a common one, so on the code itself the title's words will do.
    points.find((said) => said.comment.path !== '' && mayBeAbout(said, found) && sharesTitle(said, found));
  return all.map((found) => {
    const said = commented.includes(found.finding.identity) ? undefined : firstToSay(found)?.comment;
    return { ...found.finding, raisedBy: said && { author: said.author, url: said.url } };
  });
}
