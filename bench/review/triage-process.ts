import { join } from 'node:path';
import { parsePatch } from 'diff';
import { loadSettings } from '../../src/config/settings.ts';
import { withServices } from '../../src/daemon/with-services.ts';
import { openReview } from '../../src/review/open-review.ts';
import { prepareReview } from '../../src/review/prepare.ts';
import { git } from '../../src/workspace/git/git.ts';

const [how, dir = ''] = process.argv.slice(2);
const repo = join(dir, 'repo');

/** The least that any tool must do: get the commits, and read their diff. */
async function withGit(): Promise<object> {
  await git(['clone', '--quiet', '--bare', '--no-local', repo, join(dir, 'clone')]);
  return { files: parsePatch(String(await git(['-C', join(dir, 'clone'), 'diff', 'HEAD^', 'HEAD']))).length };
}

/** From an empty data folder to the plan: the mirror, the diff, the line checks and the review's folder. */
async function withWarroom(): Promise<object> {
  return withServices(await loadSettings({ WARROOM_HOME: join(dir, 'home') }, dir), 'file', async (services) => {
    const { id } = await openReview(services, { repo, targets: ['HEAD'] }, { id: 'bench', workflowId: 'bench' });
    await prepareReview(services, id);
    const plan = await services.store.records.get(id, 'review-plan');
    return { files: plan && plan.packets.flat().length + plan.overflow.length, lines: plan?.changedLines };
  });
}

const start = performance.now();
const counts = await (how === 'git' ? withGit() : withWarroom());
const [seconds, megabytes] = [(performance.now() - start) / 1000, process.resourceUsage().maxRSS / 1024];
console.log(JSON.stringify({ ...counts, seconds, megabytes }));
