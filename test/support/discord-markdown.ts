const same = (text) => text;

/** Tried in order at each position, as Discord's parser does. Each gives what is left to see of its first group. */
const RULES = [
  [/\\([^\w\s]|_)/y, same],
  [/```\n(.*?)\n?```/sy, same],
  [/`` ?(.*?[^`]) ?``(?!`)/sy, (code) => code.replace(/ $/, '')],
  [/`([^`]+)`/y, same],
  [/<(https?:\/\/[^\s>]+)>/y, same],
  [/<[@#t:][^>]*()>/y, same],
  [/\[([^\]]*)\]\([^)]*\)/y, shownOnDiscord],
  [/\*\*((?:\\.|<https?:[^\s>]+>|[^\\])+?)\*\*(?!\*)/sy, shownOnDiscord],
  [/(?:[*_]|~~|\|\|)((?:\\.|[^\\])+?)(?:[*_]|~~|\|\|)/sy, shownOnDiscord],
  [/(?<=^ *)(?:>+|#+|-#?|\d+\.) ()/my, same],
  [/(.)/sy, same],
];

/** The text that people see of a message: a model of Discord's Markdown, in which markup disappears. */
export function shownOnDiscord(content) {
  let shown = '';
  for (let at = 0; at < content.length; ) {
    for (const [pattern, show] of RULES) {
      pattern.lastIndex = at;
      const match = pattern.exec(content);
      if (!match) continue;
      at += match[0].length;
      shown += show(match[1]);
      break;
    }
  }
  return shown;
}
