import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadCaseFile } from '../../src/incident/case-file.ts';
import { toAdf } from '../../src/integrations/jira/to-adf.ts';
import { loadConcluded } from '../../src/review/load-review.ts';
import { cartSource, createCart, REPRO, soundTeam, TEST, WRONG } from '../support/cart.ts';
import { startGitHub } from '../support/github.ts';
import { startJira } from '../support/jira.ts';
import { startModel } from '../support/model.ts';
import { gitIn } from '../support/repo.ts';
import { cartBug, createShop, reviewOf, reviewTeam } from '../support/review.ts';
import { startSlack } from '../support/slack.ts';

/** With PostgreSQL, a shared folder also has `.copies`. */
export const namesIn = (dir) => (existsSync(dir) ? readdirSync(dir).filter((name) => name !== '.copies') : []);

/** A call that a fault spoils is counted as well, so only the answered ones add up to a known sum. */
async function answeredTokens(store, id) {
  return (await store.agents.expenses(id)).reduce(
    (sum, { isTurn, inputTokens }) => sum + (isTurn ? inputTokens : 0),
    0,
  );
}

let shops = 0;

/** A Jira ticket about a regression ends in a pull request on GitHub and a report in Slack. */
async function incident() {
  const cart = createCart();
  const starting = [startModel(), startGitHub({ bare: cart.bare }), startJira(), startSlack()];
  const [model, forge, tracker, chat] = await Promise.all(starting);
  // The title names the branch and so the workflow that follows it, and earlier runs have used this Temporal.
  const summary = `Wrong totals in shop${++shops}`;
  const ticket = tracker.file({ summary, description: toAdf('Three cost as much as one.') });
  model.script('Wrong totals', soundTeam());

  async function outcome({ id, store, home }) {
    const file = await loadCaseFile(store, id);
    const documents = join(home, 'wiki/incidents');
    const links = (text) => forge.pulls.some(({ url }) => text.includes(url));
    return {
      verdict: file.judgement?.verdict,
      culprit: file.regression?.culprit?.sha === cart.culprit,
      inputTokens: await answeredTokens(store, id),
      pullRequests: forge.pulls.map(
        ({ branch }) => gitIn(cart.bare, 'rev-parse', `${branch}^{tree}`) === file.proof.tree,
      ),
      documents: namesIn(documents).map((name) => links(readFileSync(join(documents, name), 'utf8'))),
      attempts: (await store.ticketRuns.attempts('shop', ticket.key)).map(({ outcome }) => outcome),
      ticketNotes: ticket.comments.map((comment) => links(JSON.stringify(comment))),
      ticketLabels: ticket.fields.labels.toSorted(),
      reports: chat.messages.map(({ text }) => links(text)),
    };
  }

  return {
    services: { model, forge, tracker, chat },
    config: {
      projects: { shop: { repo: forge.cloneUrl, github: 'acme/shop', jira: 'SHOP', test: TEST } },
      slack: { channel: '#incidents' },
    },
    request: { ticket: ticket.key },
    outcome,
    expected: {
      verdict: 'validated',
      culprit: true,
      inputTokens: 4000,
      pullRequests: [true],
      documents: [true],
      attempts: ['solved'],
      ticketNotes: [true],
      ticketLabels: ['warroom-bridged', 'warroom-solved'],
      reports: [true],
    },
  };
}

/** Two reviewers and the project's checks look at a pull request, and a proven finding is posted to it. */
async function review() {
  const shop = createShop('A faulty shop', { 'test/cart.js': "require('../cart.js');\n" });
  const [model, forge] = await Promise.all([startModel(), startGitHub({ source: shop.dir })]);
  shop.git('checkout', '-qb', 'simplify');
  shop.commit('Simplify the total', { 'cart.js': cartSource(WRONG) });
  const pull = forge.open({ branch: 'simplify' });
  const found = reviewOf([cartBug({ reproduction: { command: REPRO } })]);
  model.script('A faulty shop', reviewTeam({ 'correctness-reviewer': [found] }));

  async function outcome({ id, store, home }) {
    const { outcome, posting } = await loadConcluded(store, id);
    return {
      verdict: outcome.verdict,
      proven: outcome.findings.map(({ proven }) => proven),
      failed: outcome.participants.filter(({ status }) => status === 'failed'),
      inputTokens: await answeredTokens(store, id),
      posting: posting?.outcome,
      posted: { reviews: pull.reviews.length, inline: pull.inline.length, summaries: pull.comments.length },
      documents: namesIn(join(home, 'reviews')).map((name) => existsSync(join(home, 'reviews', name, 'summary.md'))),
    };
  }

  return {
    services: { model, forge },
    config: { projects: { shop: { ...forge.project, test: TEST } } },
    request: { targets: [`#${pull.number}`], post: true, reviewers: ['correctness', 'security'] },
    outcome,
    expected: {
      verdict: 'changes-requested',
      proven: [true],
      failed: [],
      inputTokens: 3000,
      posting: 'posted',
      posted: { reviews: 1, inline: 1, summaries: 1 },
      documents: [true],
    },
  };
}

/** By workflow type. Each makes a world of its own: a repository, stand-ins, a request, and the ending that is right. */
export const SCENARIOS = { incident, review };
