import type { InlineTests } from '../ecosystem.ts';

/** A function, module or other item, with the space, comments and attributes before it. */
interface Item {
  text: string;
  /** Equal for two versions of the item. */
  key: string;
  /** It exists only in a build of the tests. */
  forTests: boolean;
  isTest: boolean;
  /** Of a module with a body: up to its `{`, and its items. */
  module?: { head: string; items: Item[]; tail: string };
}

const NOT_CODE = /\/\/.*|\/\*[\s\S]*?\*\/|\bb?r(#*)"[\s\S]*?"\1|"(?:[^"\\]|\\[\s\S])*"|'(?:[^'\\]|\\[^']{1,9}|\\')'/gu;
const ATTRIBUTES = /^(?:\s*#!?\[(?:[^[\]]|\[[^\]]*\])*\])*/;
const NAMED =
  /^(?:pub(?:\([^)]*\))? )?(?:(?:async|unsafe|const(?= fn)) )*((?:fn|mod|struct|enum|const|static|type|trait) \w+)/;

function itemOf(text: string, code: string): Item {
  const attributes = ATTRIBUTES.exec(code)?.[0] ?? '';
  const rest = code.slice(attributes.length).trim().replace(/\s+/g, ' ');
  const isTest = /#\[(?:\w+::)*(?:rs)?test(?:_case)?\b/.test(attributes);
  const forTests = isTest || /#\[cfg\((?:all\()?test\b/.test(attributes);
  const key = NAMED.exec(rest)?.[1] ?? (rest.startsWith('impl') ? rest.replace(/\{.*/, '') : rest);
  const [open, close] = [code.indexOf('{', attributes.length) + 1, code.lastIndexOf('}')];
  if (!key.startsWith('mod ') || open === 0) return { text, key, forTests, isTest };
  const { items, tail } = split(text.slice(open, close));
  return { text, key, forTests, isTest, module: { head: text.slice(0, open), items, tail: `${tail}}` } };
}

function split(source: string): { items: Item[]; tail: string } {
  const code = source.replace(NOT_CODE, (text) => ' '.repeat(text.length));
  const items: Item[] = [];
  let [start, depth] = [0, 0];
  for (const { 0: mark, index } of code.matchAll(/\}\s*;|[{}[\]();]/g)) {
    if ('{[('.includes(mark)) depth++;
    else if (mark !== ';') depth--;
    if (depth !== 0 || !/[;}]$/.test(mark)) continue;
    const end = index + mark.length;
    items.push(itemOf(source.slice(start, end), code.slice(start, end)));
    start = end;
  }
  return { items, tail: source.slice(start) };
}

const joined = (items: Item[]): string => items.map(({ text }) => text).join('');

function testsAmong(items: Item[], before: Item[], wanted: (test: string) => boolean, inTests: boolean): Item[] {
  return items.flatMap((item) => {
    const old = before.find(({ key }) => key === item.key);
    if (item.module) {
      const wantedHere = item.forTests && wanted(item.module.head) ? () => true : wanted;
      const inner = testsAmong(item.module.items, old?.module?.items ?? [], wantedHere, inTests || item.forTests);
      return inner.length > 0 ? [{ ...item, text: item.module.head + joined(inner) + item.module.tail }] : [];
    }
    if (!inTests && !item.forTests) return [];
    const isNew = old?.text.trim() !== item.text.trim();
    // An old commit may have no test module yet, so the imports and helpers go along, changed or not.
    return (item.isTest ? isNew && wanted(item.text) : inTests || isNew) ? [item] : [];
  });
}

function merge(items: Item[], added: Item[], inTests: boolean): string {
  const texts = items.map(({ text }) => text);
  for (const item of added) {
    const at = items.findIndex(({ key }) => key === item.key);
    const own = items[at];
    if (own?.module && item.module) {
      texts[at] =
        own.module.head + merge(own.module.items, item.module.items, inTests || item.forTests) + own.module.tail;
    } else if (own && (inTests || own.forTests)) {
      texts[at] = (/^\s*/.exec(own.text)?.[0] ?? '') + item.text.trimStart();
    } else if (inTests || item.forTests) texts.push(/^\s/.test(item.text) ? item.text : `\n\n${item.text}`);
  }
  return texts.join('');
}

function productOf(items: Item[]): string {
  return items
    .filter(({ forTests }) => !forTests)
    .map(({ module, text }) => (module ? module.head.trim() + productOf(module.items) : text.trim()))
    .join('\n');
}

/** Rust keeps unit tests in the source file, under `#[cfg(test)]`. */
export const rustTests: InlineTests = {
  extract(source, before, wanted) {
    const tests = joined(testsAmong(split(source).items, split(before).items, wanted, false));
    return tests.trim() === '' ? '' : `${tests}\n`;
  },
  insert(source, tests) {
    const { items, tail } = split(source);
    return merge(items, split(tests).items, false) + tail;
  },
  product: (source) => productOf(split(source).items),
};
