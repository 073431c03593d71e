import { stringify } from 'yaml';
import { type CaseFile, statusOf } from '../domain/case-file.ts';
import { fixedPaths } from './facts.ts';
import { visibleLine } from './terminal.ts';

const MARKUP = /<|\](?=[(:])/g;

function scalar(value: string | null | undefined): string {
  if (value === null || value === undefined) return 'null';
  const text = visibleLine(value);
  if (text.search(MARKUP) < 0) return stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd();
  // A viewer that knows no front matter shows it as Markdown. YAML's escapes keep the value and hide the markup.
  return JSON.stringify(text).replace(MARKUP, (character) => `\\x${character.charCodeAt(0).toString(16)}`);
}

function implicatedFiles(file: CaseFile): string[] {
  const { synthesis, findings } = file;
  const citations = synthesis?.evidence ?? findings.flatMap(({ evidence }) => evidence);
  const cited = citations.flatMap((citation) => (citation.kind === 'file' ? [citation.path] : []));
  return [...new Set([...fixedPaths(file), ...cited])];
}

export function renderFrontMatter(file: CaseFile): string {
  const { incident, classification, judgement } = file;
  const status = statusOf(judgement);
  const files = implicatedFiles(file).map((path) => `\n  - ${scalar(path)}`);
  return [
    '---',
    `id: ${scalar(incident.id)}`,
    `title: ${scalar(incident.title)}`,
    `slug: ${scalar(incident.slug)}`,
    `opened_at: ${scalar(incident.openedAt)}`,
    `closed_at: ${scalar(status === 'closed' ? file.finishedAt : null)}`,
    `status: ${status}`,
    `severity: ${scalar(classification?.severity)}`,
    `surface: ${scalar(classification?.surface)}`,
    `ticket: ${scalar(incident.ticket)}`,
    `implicated_files:${files.join('') || ' []'}`,
    `verdict_confidence: ${scalar(judgement?.confidence)}`,
    '---',
  ].join('\n');
}
