// What a forge acts on: mentions, references, closing words and quick actions. Each is defused by a change that shows.

/** The start of a mention, or of a reference to an issue. */
export const MENTION_OR_ISSUE = /(?<![a-z0-9])@(?=\S)|#(?=\d)|(?<![a-z0-9])G[HL]-(?=\d)/i;
/** A line that GitLab takes for a command, such as `/merge`. */
export const QUICK_ACTION = /^\/\w+(?:\s|$)/m;
/** A ticket's id or address, which may link to it. No closing word is ever written before one. */
export const TICKET_REFERENCE = /^(?:(?:[\w.-]+\/[\w.-]+)?#\d+|[a-z][a-z0-9]*-\d+|https:\/\/[\w./-]+)$/i;

const CLOSING_WORD = String.raw`(?<![a-z])(?:(?:clos|resolv)(?:e[sd]?|ing)|fix(?:e[sd]|ing)?|implement(?:s|ed|ing)?)[*_:]*\s+(?:issues?\s+)?`;
const CLOSED = String.raw`https?:[\w/.%~=?#+-]*[\w/]|https?:|[a-z]\w*-\d+|[\w./-]*#\d+|\[(?:issue|work_item):[\w/.-]*\]?`;
const CLOSING = new RegExp(`(${CLOSING_WORD})(${CLOSED})`, 'gi');

/** Text that closes no issue, even from within code: GitLab and a squashed commit take a description as raw text. */
export function defuseClosing(text: string): string {
  return text.replace(CLOSING, (whole, word: string, target: string, at: number) => {
    // The opening quote does the work. One in the middle of a word could uncover a mention.
    const endsWord = /^[\s.,;:)`]?$/.test(text.charAt(at + whole.length));
    return `${word}"${target}${endsWord ? '"' : ''}`;
  });
}

/** For a title or a commit message, which have no code spans: `@ name`, `# 12`. Defusing again changes nothing. */
export function defuseReferences(text: string): string {
  return defuseClosing(text.replace(new RegExp(MENTION_OR_ISSUE, 'gi'), '$& '));
}

/** Markdown in which no line is a quick action. A space sees to that, except at the start, where it may be trimmed. */
export function defuseQuickActions(text: string): string {
  return text.replace(new RegExp(QUICK_ACTION, 'gm'), (command, at) => (at === 0 ? '\\' : ' ') + command);
}

/** These words, anywhere in a commit message, would keep CI from running on the fix. */
export function withoutSkipCi(text: string): string {
  return text.replace(/\[((?:skip|no)[ -](?:ci|actions)|(?:ci|actions)[ -]skip)\]/gi, '($1)');
}
