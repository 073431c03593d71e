import { withMarkdownFences } from '../../text/fences.ts';

export type ChatCommand =
  | { verb: 'investigate'; project: string | null; complaint: string }
  | { verb: 'review'; project: string | null; target: string }
  | { verb: 'status'; incident: string | null }
  | { verb: 'approve' | 'reject'; incident: string; reason: string }
  | { verb: 'note'; incident: string; text: string }
  | { verb: 'help' };

export interface CommandContext {
  projects: string[];
  /** The incident whose report, or whose thread, the message answers. */
  repliesTo: string | null;
}

const HELP = { verb: 'help' } as const;
const OPENING = /^[/!]?([a-z]+)(?:@\w+)?(?=$|[\s:.!?])/i;
/** An incident's id, or its name, which starts with a date. One that is copied from a report comes as code. */
const INCIDENT = /^`?([0-9a-f]{8,12}|\d{4}-\d\d-\d\d-[a-z0-9-]+)`?(?=$|[\s:])[\s:]*/;
/** A pull request's number, or a branch, commit or range. Never a URL or an option, and no way out of the repository. */
const REVIEW_TARGET = /^(?:[#!]\d{1,9}|\w[\w.+/~^-]{0,199})$/;

/** Takes a leading `PROJECT:` off, if that names a project. */
function withProject(text: string, projects: string[]): [string | null, string] {
  const project = projects.find((name) => text.startsWith(`${name}:`));
  return project === undefined ? [null, text] : [project, text.slice(project.length + 1).trim()];
}

function aboutCode(verb: 'investigate' | 'review', words: string, projects: string[]): ChatCommand | null {
  const [project, rest] = withProject(words, projects);
  if (verb === 'investigate') return rest ? { verb, project, complaint: withMarkdownFences(rest) } : null;
  const target = rest.replace(/^`(.+)`$/, '$1');
  if (!REVIEW_TARGET.test(target) || target.includes('/..')) return null;
  return { verb, project, target: target.replace(/^!?(\d{1,6})$/, '#$1') };
}

function aboutIncident(verb: string, words: string, isPlain: boolean, repliesTo: string | null): ChatCommand | null {
  const [whole = '', named] = INCIDENT.exec(words) ?? [];
  if (!named && !isPlain) return null;
  const [incident, rest] = [named ?? repliesTo, words.slice(whole.length)];
  if (verb === 'status') return { verb, incident };
  if (!incident) return null;
  if (verb === 'note') return rest ? { verb, incident, text: rest } : null;
  return verb === 'approve' || verb === 'reject' ? { verb, incident, reason: rest } : null;
}

/**
 * Reads a message that is addressed to warroom or answers it. A reply is a command only when it is plainly one:
 * "approve" and "approve: looks right" ship a fix, but "approve after QA" and "approve?" are notes.
 */
export function parseCommand(message: string, { projects, repliesTo }: CommandContext): ChatCommand {
  const text = message.trim();
  const [opening = '', word = ''] = OPENING.exec(text) ?? [];
  const verb = word.toLowerCase();
  const after = text.slice(opening.length).trim();
  const isBare = (verb === 'status' ? /^[.!?]*$/ : /^[.!]*$/).test(after);
  const words = isBare ? '' : after.replace(/^:\s*/, '');

  let command = aboutIncident(verb, words, isBare || after.startsWith(':'), repliesTo);
  if (verb === 'help' && isBare) command = HELP;
  // In an incident's thread, "investigate the cache too" is advice to its agents, not a new incident.
  if (!repliesTo && verb === 'review') command = aboutCode(verb, words, projects);
  if (!repliesTo && ['investigate', 'incident', 'bug'].includes(verb)) {
    command = aboutCode('investigate', words, projects);
  }
  return command ?? (repliesTo && text ? { verb: 'note', incident: repliesTo, text } : HELP);
}
