import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packageRoot } from '../../services/package-root.ts';

/** Fills `{{name}}` in one pass, so a value is never read as a template. An empty value takes its paragraph along. */
export function fill(template: string, values: Record<string, string>): string {
  const filled = template.replace(/\{\{(\w+)\}\}(\n\n)?/g, (_, name: string, gap = '') => {
    const value = Object.hasOwn(values, name) ? values[name] : undefined;
    if (value === undefined) throw new Error(`The prompt needs a value for {{${name}}}.`);
    return value === '' ? '' : value + gap;
  });
  return filled.trim();
}

const CONDITIONAL = /^<!-- (with|without) ([\w-]+) -->\r?\n([\s\S]*?)^<!-- end -->(?:\r?\n|$)/gm;

/** Keeps the lines between `<!-- with TOOL -->` (or `without`) and `<!-- end -->` only where that holds. */
export function adviceFor(prompt: string, tools: string[]): string {
  const kept = prompt.replace(CONDITIONAL, (_, sense: string, tool: string, advice: string) =>
    tools.includes(tool) === (sense === 'with') ? advice : '',
  );
  return kept === prompt ? prompt : kept.replace(/\n{3,}/g, '\n\n').trim();
}

export function sharedPrompt(name: string): Promise<string> {
  return readFile(join(packageRoot(), 'prompts', `${name}.md`), 'utf8');
}

export async function renderTask(name: string, values: Record<string, string>): Promise<string> {
  return fill(await sharedPrompt(`tasks/${name}`), values);
}

/** Marks off text that somebody else wrote. It cannot close its own tag and go on as if it were orders. */
export function quoted(tag: string, text: string): string {
  return `<${tag}>\n${text.trimEnd().replace(new RegExp(`<(?=\\s*/\\s*${tag})`, 'gi'), '&lt;')}\n</${tag}>`;
}

/** Joins the parts that are there. */
export function sections(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

/** A titled list, or nothing if it is empty. */
export function listed(title: string, items: string[]): string {
  return items.length === 0 ? '' : [title, ...items.map((item) => `- ${item.replaceAll('\n', '\n  ')}`)].join('\n');
}
