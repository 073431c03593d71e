import { readFileSync } from 'node:fs';
import { BaseSequencer } from 'vitest/node';

const startsWarroom = (path) => readFileSync(path, 'utf8').includes('support/warroom.ts');
const isSlow = ({ moduleId }) => /\/test\/(faults|workspace\/browser)\//.test(moduleId) || startsWarroom(moduleId);

/** In a fresh clone Vitest takes the largest files first, which leaves a short, slow one to run alone at the end. */
export class SlowFirst extends BaseSequencer {
  async sort(files) {
    const slow = new Set(files.filter(isSlow));
    return (await super.sort(files)).toSorted((a, b) => slow.has(b) - slow.has(a));
  }
}
