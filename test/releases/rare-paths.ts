// Paths that the stage's daemon does not take.
import { PROJECT_TOOLS, READ_TOOLS, WORKSPACE_TOOLS } from '../../src/domain/agent.ts';
import { failing, inOrder } from '../support/stubbed-workflows.ts';
import {
  AGENT,
  agentRef,
  DIAGNOSIS,
  DOCTORS,
  DONE,
  incidentStubs,
  reviewStubs,
  SCENE,
  SUBMITS,
  stopsAs,
  sweepStubs,
} from '../support/stubs.ts';
import { until } from '../support/warroom.ts';

const TOOLS = [...READ_TOOLS, ...WORKSPACE_TOOLS, ...PROJECT_TOOLS, 'mcp__docs__search', 'submit_finding'];

const count = (calls, activity) => calls.filter(({ name }) => name === activity).length;

/** Only runs of earlier releases call these, so no new history holds them. */
export const RETIRED_ACTIVITIES = ['adoptRegressionFinding', 'examineHistory', 'hasUsableFinding'];

function searchUntilStopped() {
  let stopped = false;
  return {
    surveyScene: { ...SCENE, needsClassifier: false, historyWaitMs: 1 },
    searchHistory: () => until(() => stopped && 'stopped'),
    stopHistory: () => {
      stopped = true;
    },
  };
}

/** By workflow id. `fails` marks a run whose workflow ends in a failure. */
export const rarePaths = () => ({
  'incident-without-model-or-tracker': {
    type: 'incident',
    input: { id: 'offline', ticket: 'WR-1' },
    stubs: {
      ...incidentStubs('offline', { hasModel: false }),
      claimTicket: failing('The tracker is down.'),
      closeOutTicket: failing('The tracker is down.'),
      recordTicketFailure: DONE,
      postReport: failing('The chat is down.'),
      recordUndelivered: DONE,
    },
  },
  'incident-that-outruns-its-search': {
    type: 'incident',
    input: { id: 'quick' },
    stubs: {
      ...incidentStubs('quick', { tracked: false }),
      ...searchUntilStopped(),
      countFindings: 2,
      postReport: DONE,
    },
  },
  'incident-that-falls-back-on-a-reversal': {
    type: 'incident',
    input: { id: 'unjudged' },
    stubs: {
      ...incidentStubs('unjudged', { tracked: false }),
      surveyScene: { ...SCENE, needsClassifier: false },
      searchHistory: failing('The disk is full.'),
      recordSearchFailure: DONE,
      judgePass: { verdict: 'inconclusive', doctors: [], unjudged: true },
      adoptReversal: true,
      postReport: DONE,
    },
  },
  'incident-whose-push-fails-again': {
    type: 'incident',
    input: { ticket: 'WR-2' },
    stubs: {
      ...incidentStubs('again', { admission: 'ship-again' }),
      requireIncident: 'again',
      planShipment: null,
      proveShipment: null,
      commitShipment: null,
      pushShipment: failing('The remote refused the push.'),
      recordShipment: (_, shipment) => ({ shipment, follower: null }),
    },
  },
  'agent-with-fallback': {
    type: 'agent',
    input: agentRef('fallback-backend-doctor-1', 'backend-doctor', true),
    stubs: { ...AGENT, callModel: inOrder(stopsAs('model-unavailable'), SUBMITS) },
  },
  // Its replay fails if a tool moves in or out of the workflow's LOCAL_TOOLS.
  'agent-with-every-tool': {
    type: 'agent',
    input: agentRef('tools-backend-doctor-1', 'backend-doctor'),
    stubs: {
      ...AGENT,
      callModel: { kind: 'calls', batches: TOOLS.map((name, position) => [{ name, position }]) },
      callTool: ({ position }) => ({ submitted: TOOLS[position] === 'submit_finding' }),
    },
  },
  'follow-with-feedback': {
    type: 'follow',
    input: { incidentId: 'revised' },
    stubs: {
      ...DIAGNOSIS,
      requireIncident: 'revised',
      checkPullRequest: inOrder(
        { kind: 'feedback', pass: 2, doctors: DOCTORS },
        failing('The forge is down.'),
        { kind: 'feedback', pass: 3, doctors: DOCTORS },
        { kind: 'stalled' },
        { kind: 'ended' },
      ),
      planRevision: inOrder(null, 'The doctors found nothing to change in the fix.'),
      commitShipment: null,
      pushShipment: null,
      reportRevision: DONE,
      closeOutTicket: DONE,
      closeIncident: DONE,
    },
    async meanwhile(handle, calls) {
      for (let look = 1; look <= 5; look++) {
        await handle.signal('look');
        await until(() => count(calls, 'checkPullRequest') === look);
      }
    },
  },
  'review-that-is-posted': {
    type: 'review',
    input: { id: 'posted', targets: ['#7'], post: true },
    stubs: {
      ...reviewStubs('posted', { post: true, supersedes: ['review-of-an-older-push'] }),
      ...AGENT,
      prepareReview: { reviewers: true, checks: false, secondOpinions: ['codex'] },
      briefReviewers: [
        {
          reviewers: ['correctness-reviewer', 'security-reviewer'].map((name) => agentRef(`posted-${name}-1`, name)),
          headStartMs: 100,
        },
      ],
      hearSecondOpinion: DONE,
      postToPull: DONE,
    },
  },
  'review-whose-parts-fail': {
    type: 'review',
    input: { id: 'partial', targets: ['#8'], post: true },
    stubs: {
      ...reviewStubs('partial', { post: true }),
      prepareReview: { reviewers: true, checks: true, secondOpinions: ['codex'] },
      briefReviewers: failing('The repository is out of reach.'),
      runProjectChecks: failing('The repository is out of reach.'),
      hearSecondOpinion: failing('The repository is out of reach.'),
      siftFindings: { candidates: 1, trials: [1] },
      tryReproduction: failing('The repository is out of reach.'),
      briefReviewValidators: failing('The repository is out of reach.'),
      recordDropout: DONE,
      postToPull: failing('The forge is down.'),
      recordPosting: DONE,
    },
  },
  'review-that-fails': {
    type: 'review',
    input: { id: 'failed', targets: ['main'] },
    fails: true,
    stubs: {
      ...reviewStubs('failed'),
      prepareReview: failing('The repository is out of reach.'),
      recordReviewFailure: DONE,
      closeReview: { id: 'failed', verdict: 'incomplete', report: 'failed.md' },
    },
  },
  'daily-review-without-tracker': {
    type: 'review',
    input: { daily: true, project: 'shop' },
    stubs: {
      ...reviewStubs('unfiled', { daily: true }),
      fileReviewTickets: failing('The tracker is down.'),
      recordUnfiled: DONE,
    },
  },
  'daily-review-that-cannot-open': {
    type: 'review',
    input: { daily: true, scheduled: true, project: 'shop' },
    fails: true,
    stubs: { awaitDaemon: DONE, openReview: failing('The repository is out of reach.'), reportMissedDay: DONE },
  },
  'sweep-whose-triagers-give-up': {
    type: 'sweep',
    input: {},
    stubs: {
      ...sweepStubs('empty', []),
      briefTriagers: (id) => [1, 2, 3].map((batch) => agentRef(`${id}-triage-${batch}`, 'backlog-triager')),
      callModel: inOrder(stopsAs('stuck'), stopsAs('model-unavailable')),
      reportUnjudged: DONE,
    },
  },
  'sweep-that-stops-early': {
    type: 'sweep',
    input: {},
    fails: true,
    stubs: {
      ...sweepStubs('failed', ['The tick stopped early. The tracker is down.']),
      briefTriagers: failing('The tracker is down.'),
      reportUnjudged: DONE,
      takeUnit: inOrder(null, null, failing('The tracker is down.')),
      reportSweepProblem: DONE,
    },
  },
});
