// Stubs for the activities on each workflow's usual path. Each answers in the shape of its real step.
export const DONE = undefined;
export const DOCTORS = ['backend-doctor'];
export const SUBMITS = { kind: 'calls', batches: [[{ name: 'submit_finding', position: 1 }]] };
export const stopsAs = (kind) => ({ kind: 'stop', outcome: { kind, detail: `The agent ended as ${kind}.` } });
export const agentRef = (agentId, name, hasFallback = false) => ({ agentId, name, hasFallback });

export const SCENE = { needsClassifier: true, sideBySide: true, historyWaitMs: 60_000 };

export const AGENT = { callModel: SUBMITS, callTool: { submitted: true }, endAgent: DONE };

export const DIAGNOSIS = {
  ...AGENT,
  briefDoctor: ({ incidentId, doctor, pass }) => agentRef(`${incidentId}-${doctor}-${pass}`, doctor),
  hearDoctor: null,
  freezeReproduction: false,
  hasDoctorsFix: true,
  countFindings: 1,
  adoptBestFinding: DONE,
  briefSynthesiser: ({ incidentId, pass }) => agentRef(`${incidentId}-synthesis-${pass}`, 'coordinator'),
  proveFix: true,
  briefValidator: ({ incidentId, pass }) => agentRef(`${incidentId}-validator-${pass}`, 'validator'),
  judgePass: { verdict: 'validated', doctors: DOCTORS },
};

export const incidentStubs = (id, opened) => ({
  ...DIAGNOSIS,
  openIncident: { admission: 'opened', id, title: 'Totals', tracked: true, hasModel: true, maxRetries: 2, ...opened },
  takeSlot: true,
  surveyScene: SCENE,
  settleClassification: DOCTORS,
  isCovered: false,
  searchHistory: 'finished',
  stopHistory: DONE,
  warmUp: DONE,
  leaveQueue: [],
  decideShipping: { route: 'skip' },
  closeOutTicket: DONE,
  closeIncident: DONE,
  resultOf: (_, admission) => ({ id, admission, verdict: 'validated', document: `${id}.md`, pullRequest: null }),
});

export const reviewStubs = (id, opened) => ({
  openReview: { id, daily: false, post: false, supersedes: [], ...opened },
  prepareReview: { reviewers: false, checks: false, secondOpinions: [] },
  siftFindings: { candidates: 0, trials: [] },
  concludeReview: DONE,
  closeReview: { id, verdict: 'changes-requested', report: `${id}.md` },
});

export const sweepStubs = (outcome, problems) => ({
  ...AGENT,
  openSweep: 1,
  takeUnit: null,
  closeSweep: (id) => ({ id, outcome, summary: 'Nothing was taken.', taken: [], problems, audit: `${id}.md` }),
});

export const SHIPPING = {
  requireIncident: ({ incidentId }) => incidentId,
  recordCancellation: true,
  planShipment: null,
  proveShipment: null,
  commitShipment: null,
  pushShipment: null,
  openPullRequest: { outcome: 'shipped' },
  recordShipment: (_, shipment) => ({ shipment, follower: null }),
  closeOutTicket: DONE,
  closeIncident: DONE,
};
