const TOKEN = /(?:[^\s;&|()`'"\\]|\\[\s\S]|'[^']*'|"(?:[^"\\]|\\[\s\S])*")+|[;&|()`\n]/g;
const SEPARATOR = /^[;&|()`\n]$/;
const PREFIX = /^(\w+=.*|[!{}]|if|then|else|elif|fi|do|done|while|until|env|exec|time|command|\$)$/s;

function unquote(word: string): string {
  return word.replace(
    /'([^']*)'|"((?:[^"\\]|\\[\s\S])*)"|\\([\s\S])/g,
    (_, single?: string, double?: string, escaped?: string) =>
      single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? '',
  );
}

/**
 * The simple commands of a shell line, each as its program and arguments, those inside `"$(…)"` included.
 * Good enough to see what a line runs; nothing is ever executed from it.
 */
export function simpleCommands(line: string): string[][] {
  const commands: string[][] = [[]];
  const nested: string[][] = [];
  const bare = line.replace(/^\s*#.*$/gm, '').replace(/\\\n|\d?>&\d/g, ' ');
  for (const token of bare.match(TOKEN) ?? []) {
    const current = commands.at(-1) ?? [];
    if (SEPARATOR.test(token)) commands.push([]);
    else if (current.length > 0 || !PREFIX.test(token)) current.push(unquote(token));
    const substitution = token.startsWith("'") ? undefined : /\$\((.*)\)/s.exec(token)?.[1];
    if (substitution) nested.push(...simpleCommands(substitution));
  }
  return [...commands.filter((words) => words.length > 0), ...nested];
}
