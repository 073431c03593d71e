import { UsageError } from '../src/domain/errors.ts';
import { type Site, withSite } from './pages/site.ts';
import type { Benchmark, Row } from './support/benchmark.ts';
import { median } from './support/median.ts';

const FEW = 100;
const MANY = 10_000;
const WARM_UP = 10;
const REQUESTS = 41;
const TARGET = 2;

/** A filtered list asks for 10 rows, which both stores can fill. `oldest` is a word of one document alone. */
const PAGES = [
  '/',
  '/incidents',
  '/incidents?state=awaiting&limit=10',
  '/incidents?verdict=rejected&limit=10',
  '/incidents?state=running',
  '/incidents?before=inc-60',
  '/incidents/inc-0',
  '/incidents/inc-0?agent=inc-0-backend-doctor',
  '/reviews',
  '/reviews/rev-0',
  '/tickets',
  '/tickets/WR-1',
  '/agents',
  '/agents/backend-doctor',
  '/wiki',
  '/wiki?q=discount',
  '/wiki?q=oldest',
  '/wiki/incidents/inc-0.md',
];

/** The two sites take turns, so that a busy moment of the machine slows both. */
async function compare(path: string, few: Site, many: Site): Promise<[number, number]> {
  const times: [number[], number[]] = [[], []];
  for (let request = 0; request < WARM_UP + REQUESTS; request++) {
    times[0].push(await few.time(path));
    times[1].push(await many.time(path));
  }
  return [median(times[0].slice(WARM_UP)), median(times[1].slice(WARM_UP))];
}

/** `-- N` sets the larger store's size. */
const pages: Benchmark = async ({ args: [size = String(MANY)] }) => {
  const count = Number(size);
  if (!Number.isInteger(count) || count < FEW) throw new UsageError(`Give a number of incidents, of ${FEW} or more.`);
  return withSite(FEW, (few) =>
    withSite(count, async (many) => {
      const rows: Row[] = [];
      for (const path of PAGES) {
        const [before, after] = await compare(path, few, many);
        rows.push({
          measure: `Page ${path}`,
          baseline: `${before.toFixed(1)} ms with ${FEW}`,
          warroom: `${after.toFixed(1)} ms with ${count}, ${(after / before).toFixed(2)}x`,
          target: `at most ${TARGET}x`,
          met: after <= TARGET * before,
        });
      }
      return rows;
    }),
  );
};

export default pages;
