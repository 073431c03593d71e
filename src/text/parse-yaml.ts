import {
  type Document,
  isAlias,
  isCollection,
  isNode,
  isPair,
  isScalar,
  type Node,
  type ParseOptions,
  parseDocument,
  type SchemaOptions,
  YAMLParseError,
} from 'yaml';
import { UsageError } from '../domain/errors.ts';
import { MAX_NESTING, MAX_YAML_ALIASES, MAX_YAML_CHARACTERS, MAX_YAML_VALUES } from '../domain/limits.ts';

type Options = Pick<ParseOptions, 'lineCounter' | 'prettyErrors'> &
  Pick<SchemaOptions, 'merge' | 'customTags'> & { uniqueKeys?: boolean };

/** Of a node, once its aliases are written out. */
interface Extent {
  values: number;
  depth: number;
}

/** A long text counts as several values, or its aliases could fill the memory. */
const CHARACTERS_A_VALUE = 100;
const TOO_DEEP = `is nested more than ${MAX_NESTING} levels deep: flatten it`;

/** Measures a document in one pass, without writing its aliases out. */
class Gauge {
  readonly repeatedKeys: Node[] = [];
  /** Null while the anchored node is still being measured. */
  private readonly anchors = new Map<string, Extent | null>();
  private aliases = 0;

  constructor(private readonly refuse: (problem: string) => never) {}

  measure(node: unknown, level: number): Extent {
    if (level > MAX_NESTING) this.refuse(TOO_DEEP);
    const anchor = isNode(node) ? node.anchor : undefined;
    if ((anchor || isAlias(node)) && ++this.aliases > MAX_YAML_ALIASES) {
      this.refuse(`has over ${MAX_YAML_ALIASES} anchors and aliases: use fewer`);
    }
    if (anchor) this.anchors.set(anchor, null);
    const extent = isAlias(node) ? this.recall(node.source) : this.ofParts(node, level);
    if (level + extent.depth > MAX_NESTING) this.refuse(TOO_DEEP);
    if (extent.values > MAX_YAML_VALUES) {
      this.refuse(`has over ${MAX_YAML_VALUES} values, with its aliases written out: use fewer`);
    }
    // An anchor of the same name inside this node is the later one, and stands.
    if (anchor && this.anchors.get(anchor) === null) this.anchors.set(anchor, extent);
    return extent;
  }

  private recall(anchor: string): Extent {
    const extent = this.anchors.get(anchor);
    if (extent === null) this.refuse(`has the alias *${anchor} inside its own anchor: remove it`);
    return extent ?? { values: 1, depth: 0 };
  }

  private ofParts(node: unknown, level: number): Extent {
    const length = isScalar(node) && typeof node.value === 'string' ? node.value.length : 0;
    if (!isCollection(node)) return { values: Math.max(1, Math.ceil(length / CHARACTERS_A_VALUE)), depth: 0 };
    const extent = { values: 1, depth: 1 };
    const keys = new Set<unknown>();
    for (const item of node.items) {
      if (isPair(item) && isScalar(item.key)) {
        if (keys.has(item.key.value)) this.repeatedKeys.push(item.key);
        keys.add(item.key.value);
      }
      for (const part of isPair(item) ? [item.key, item.value] : [item]) {
        const { values, depth } = this.measure(part, level + 1);
        extent.values += values;
        extent.depth = Math.max(extent.depth, depth + 1);
      }
    }
    return extent;
  }
}

/** YAML beyond the limits throws a UsageError that starts with `name`. Mistakes are left in the document's `errors`. */
export function parseYaml(text: string, name: string, { uniqueKeys = true, ...options }: Options = {}): Document {
  const refuse = (problem: string): never => {
    throw new UsageError(`${name} ${problem}.`);
  };
  if (text.length > MAX_YAML_CHARACTERS) refuse(`is over ${MAX_YAML_CHARACTERS} characters: shorten it`);
  // The library's own check compares each key with every other.
  const document = parseDocument(text, { ...options, uniqueKeys: false, logLevel: 'error' });
  const gauge = new Gauge(refuse);
  gauge.measure(document.contents, 0);
  const [repeated] = gauge.repeatedKeys;
  if (uniqueKeys && repeated?.range) {
    const [start, end] = repeated.range;
    document.errors.push(new YAMLParseError([start, end], 'DUPLICATE_KEY', 'Map keys must be unique'));
  }
  return document;
}

/** What a document from `parseYaml` says. Throws its first mistake. */
export function yamlValue(document: Document): unknown {
  const [mistake] = document.errors;
  if (mistake) throw mistake;
  // The library's own guard would refuse a hundred uses of one small anchor.
  return document.toJS({ maxAliasCount: -1 });
}
