/** Control flow, here-documents and strings that run over several lines cannot be taken apart. */
const COMPOUND = /^\s*(?:if|for|while|until|case|function)\b|<<|[{(|]\s*$|^[^"\n]*"(?:[^"\n]*"[^"\n]*")*[^"\n]*$/m;
/** Values that only the CI service has. */
export const CI_VALUE = /\$\{\{|\$\{?(?:CI|GITHUB|GITEA|FORGEJO|RUNNER)_/;

export function statementsOf(script: string): string[] {
  const text = script.replace(/\s*\\\n\s*/g, ' ').replace(/&&\s*\n/g, '&& ');
  if (COMPOUND.test(text)) return [text.trim()];
  return text
    .split('\n')
    .flatMap((line) => (/["'()|#]/.test(line) ? [line] : line.split('&&')))
    .map((statement) => statement.trim())
    .filter((statement) => statement !== '' && !statement.startsWith('#'));
}
