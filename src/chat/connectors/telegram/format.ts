import type { MessageEntity } from 'grammy/types';
import { placed, plainOf, type Run, withLinks, ZERO_WIDTH_SPACE } from '../shared/runs.ts';
import type { Limit } from '../shared/split.ts';

const ENTITIES = { bold: 'bold', code: 'code', block: 'pre' } as const;
/** At the end of a run too, because the next run may go on with the name. */
const MENTION = /(?<![a-z0-9])@(?=\w|$)/gi;

/** Telegram finds @names by itself, everywhere but in code, and has no switch to stop that. */
function defuse({ style, text }: Run): Run {
  if (style === 'code' || style === 'block') return { style, text };
  const pieces = withLinks(text).map((piece) =>
    piece.text.replace(MENTION, piece.isLink ? '%40' : `@${ZERO_WIDTH_SPACE}`),
  );
  return { style, text: pieces.join('') };
}

/** Styles travel beside the text, so there is no markup to escape. */
export function toTelegram(given: Run[]): { text: string; entities: MessageEntity[] } {
  const runs = given.map(defuse);
  const entities = placed(runs).flatMap(({ style, text, offset }) =>
    style === 'plain' ? [] : [{ type: ENTITIES[style], offset, length: text.length }],
  );
  return { text: plainOf(runs), entities };
}

export const LIMIT: Limit = { most: 4096, sizeOf: (runs) => plainOf(runs.map(defuse)).length };
