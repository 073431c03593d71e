import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const FIXTURES = join(import.meta.dirname, 'fixtures');

/** What `npm run record-release` keeps of a release. */
export const filesOf = (version) => ({
  dir: join(FIXTURES, version),
  /** Temporal's history of every run, by workflow id. */
  histories: join(FIXTURES, version, 'histories.json.gz'),
  /** The histories of rare-paths.ts, whose activities were stubs. */
  stubbedHistories: join(FIXTURES, version, 'stubbed-histories.json.gz'),
  /** The names that the release's worker registered. */
  activities: join(FIXTURES, version, 'activities.json'),
  /** The data folder as `home`, the project's remote as `shop.git`, and warroom.yaml. */
  site: join(FIXTURES, version, 'site.tgz'),
  /** The chat keys, and what the API answered just before the daemon was killed. */
  facts: join(FIXTURES, version, 'facts.json'),
  /** The same of a daemon that used PostgreSQL, and its database as SQL. */
  postgres: {
    site: join(FIXTURES, version, 'postgres', 'site.tgz'),
    facts: join(FIXTURES, version, 'postgres', 'facts.json'),
    dump: join(FIXTURES, version, 'postgres', 'dump.sql.gz'),
  },
});

export const recordedVersions = () => readdirSync(FIXTURES);
