// Lays a pull request's parts out, under the headings of the repository's template if it has one.
import { contentOf, splitFences } from '../text/fences.ts';
import { fence, inline, paragraphs, prose } from './markdown.ts';
import { QUICK_ACTION } from './references.ts';
import { visible } from './terminal.ts';

/** Each is finished Markdown. */
export interface PullRequestParts {
  warning: string;
  ticket: string;
  cause: string;
  fix: string;
  proof: string;
  risks: string;
  background: string;
}

type Topic = 'ticket' | 'cause' | 'fix' | 'proof' | 'risks';

interface Section {
  /** 0 for the text above the first heading, and for a heading that is only bold. */
  level: number;
  title: string;
  /** A line of the template's as it stands, or a code block as finished Markdown. */
  body: ({ line: string } | { block: string })[];
  topics: Topic[];
}

const HEADINGS = { cause: 'Root cause', fix: 'Fix', proof: 'Proof', risks: 'Risks and open questions' };
const TOPICS: Topic[] = ['ticket', 'cause', 'fix', 'proof', 'risks'];

/** The first that matches a heading says what belongs under it. */
const MEANINGS: [Topic | 'summary' | 'other', RegExp][] = [
  ['other', /check ?list|\b(?:types?|kind) of|\btype\b|screenshot|release note|changelog|licen[sc]e|before submit/i],
  ['proof', /\btest(?:s|ed|ing)?\b|verif|validat|\bproof|\bqa\b|テスト|测试/i],
  [
    'risks',
    /\brisk|\bimpact|roll ?(?:out|back)|deploy|open question|concern|side.effect|reviewer|\bnotes?\b|additional|other info/i,
  ],
  [
    'ticket',
    /related|linked|\btickets?\b|\bjira\b|references?\b|which issue|^(?:issues?|fixes|closes)(?: number| link)?\W*$/i,
  ],
  ['summary', /summary|description|overview|what (?:does|did|is) this|what this|what and why|概要|描述/i],
  ['cause', /\bcause|\bwhy\b|motivation|problem|\bcontext|background|(?:current|old) behaviou?r|rationale|原因|背景/i],
  ['fix', /\bfix|solution|(?<!breaking )\bchang|approach|implementation|new behaviou?r|^(?:what|how)\W*$|変更|修改/i],
];

const CHECKBOX = /^(\s*(?:[-+*]|\d+[.)])\s+)\[[ xX]?\]\s*/;
const INSTRUCTION = /^[\s_*>([]*(?:please|describe|explain|provide|include|list|briefly|link|add|replace|todo|tbd)\b/i;
/** A line to be completed by hand, such as `Fixes # (issue)` or a bullet with nothing after it. */
const BLANK_TO_FILL = /^\s*(?:[-*]\s*)?(?:(?:fix(?:es)?|closes?|resolves?)\b:?\s*(?:#|<|\(|\[|$).*)?$|^\s*\d+\.\s*$/i;

/** The template less what only its author was meant to see. */
function withoutInstructions(template: string): string {
  return visible(template.replace(/^\ufeff/, ''))
    .replace(/^---\n(?:[\w-]+:.*\n(?:[ -].*\n)*)+---\n/, '')
    .replace(/<!--.*?(?:-->|$)/gs, '')
    .replace(/^\[(?:\/\/|comment)\]: .*$/gm, '')
    .replace(/<\/?(?:details|summary|br|p|b|i|sub|sup|div|hr)\b[^<>]{0,200}>/gi, '')
    .replace(/^(?![-*+] )(\w.*)\n(?:={3,}|-{3,})[ \t]*$/gm, '## $1');
}

function sectionsOf(template: string): Section[] {
  let current: Section = { level: 0, title: '', body: [], topics: [] };
  const sections = [current];
  for (const block of splitFences(withoutInstructions(template))) {
    if (block.kind === 'fence') {
      if (contentOf(block).trim()) current.body.push({ block: fence(contentOf(block)) });
      continue;
    }
    const [, marks = '', heading, bold] = /^(?:(#{1,6})[ \t]+(\S.*)|\*\*([^*]+)\*\*:?\s*)$/.exec(block.text) ?? [];
    const title = (heading ?? bold)?.replace(/[\s#]+$/, '');
    if (title) {
      current = { level: marks.length, title, body: [], topics: [] };
      sections.push(current);
    } else current.body.push({ line: block.text });
  }
  return sections;
}

/** Gives each topic the first section that asks for it. Returns the topics that none does. */
function assignTopics(sections: Section[]): Topic[] {
  const asking = (meaning: string): Section | undefined =>
    sections.find(({ title }) => MEANINGS.find(([, words]) => words.test(title))?.[0] === meaning);
  const summary = asking('summary');
  const unplaced: Topic[] = [];
  for (const topic of TOPICS) {
    const fallback = topic === 'proof' || topic === 'risks' ? undefined : summary;
    const section = asking(topic) ?? fallback;
    (section?.topics ?? unplaced).push(topic);
  }
  return unplaced;
}

/** warroom cannot vouch for a checklist's words, so it ticks nothing, and unticks what comes ticked. */
function templateLine(line: string): string {
  const words = line.replace(/!?\[([^[\]]+)\]\(([^()\s]*)\)/g, (_, text: string, url: string) =>
    url.startsWith('https://') ? `${text} (${url})` : text,
  );
  const box = CHECKBOX.exec(words);
  return box ? `${box[1]}[ ] ${inline(words.slice(box[0].length))}` : prose(words.replace(/^\s*> ?/, ''));
}

function keptText({ body, topics }: Section): string {
  const lines = body.flatMap((entry) => {
    if ('block' in entry) return entry.block;
    const { line } = entry;
    const isAnswered = topics.length > 0 && INSTRUCTION.test(line);
    if (isAnswered || BLANK_TO_FILL.test(line) || QUICK_ACTION.test(line) || /^[-_*\s]+$/.test(line)) return '';
    return templateLine(line);
  });
  return lines
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .replace(/^\n+|\n+$/g, '');
}

function renderSection(section: Section, parts: PullRequestParts): string {
  const { level, title, topics } = section;
  const heading = title && (level > 0 ? `${'#'.repeat(level)} ${inline(title)}` : `**${inline(title)}**`);
  const isShared = topics.filter((topic) => topic !== 'ticket').length > 1;
  const ours = topics.map((topic) =>
    paragraphs(isShared && topic !== 'ticket' && `**${HEADINGS[topic]}**`, parts[topic]),
  );
  return paragraphs(heading, ...ours, keptText(section));
}

/** The template is the repository's text, and is escaped like any other. */
export function layOut(parts: PullRequestParts, template: string): string {
  const sections = sectionsOf(template);
  const unplaced = assignTopics(sections);
  const own = (topics: Topic[]): string[] =>
    topics.map((topic) => paragraphs(topic !== 'ticket' && `## ${HEADINGS[topic]}`, parts[topic]));
  // What has no heading in the template keeps its place in the story, ahead of the checklists.
  const end = sections.findLastIndex(({ topics }) => topics.length > 0) + 1;
  const isOpening = (topic: Topic): boolean => topic !== 'proof' && topic !== 'risks';
  return paragraphs(
    parts.warning,
    ...own(unplaced.filter(isOpening)),
    ...sections.slice(0, end).map((section) => renderSection(section, parts)),
    ...own(unplaced.filter((topic) => !isOpening(topic))),
    ...sections.slice(end).map((section) => renderSection(section, parts)),
    parts.background,
  );
}
