import { excerpt } from '../../domain/text.ts';
import { forTerminal } from '../../render/terminal.ts';
import { highlight } from './highlight.ts';

const MAX_CHARACTERS = 20_000;

/** A command or a file. It can scroll, so the keyboard must be able to reach it. */
export function Code({ text, language = '' }: { text: string; language?: string }) {
  const lines = highlight(excerpt(text, MAX_CHARACTERS).trimEnd().split('\n'), language);
  return (
    <pre class="code" tabindex={0}>
      <code>{lines.flatMap((line, index) => (index > 0 ? ['\n', line] : [line]))}</code>
    </pre>
  );
}

/** What a program printed, or a model was told. */
export function Output({ text }: { text: string }) {
  return <Code text={forTerminal(text).replace(/^\n+/, '')} />;
}
