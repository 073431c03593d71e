import { z } from 'zod';
import type { ChangeProof } from '../change-proof.ts';
import { asCommand } from '../pasted-command.ts';
import type { Project } from '../project.ts';
import type { Proof } from '../proof.ts';
import { filled, parseRequest, runId } from '../request.ts';
import type { Scope } from './review.ts';

/** The input of the `prove` workflow. Every key is optional. */
const proveRequestSchema = z.strictObject({
  id: runId.optional(),
  project: filled.optional(),
  repo: filled.optional(),
  /** A pull request, a branch, a commit or a range. By default, what is not committed. */
  target: filled.optional(),
  base: filled.optional(),
  repro: asCommand(filled).optional(),
  /** Empty turns the project's command off. */
  setup: filled.or(z.literal('')).optional(),
  test: filled.or(z.literal('')).optional(),
  /** Run a pull request's code whoever its author is. */
  checks: z.boolean().optional(),
  post: z.boolean().optional(),
  /** It is no gate: a proof that settles nothing sets no status, as in a review. */
  advisory: z.boolean().optional(),
});

export type ProveRequest = z.infer<typeof proveRequestSchema>;

export function parseProveRequest(input: unknown): ProveRequest {
  return parseRequest(proveRequestSchema, input, 'value of ');
}

/** A request, checked and fixed. */
export interface ProofRun {
  id: string;
  project: Project;
  scope: Scope;
  repro: string | null;
  runsCode: boolean;
  post: boolean;
  advisory?: boolean;
}

export type ProofPosting =
  { outcome: 'posted'; url: string } | { outcome: 'superseded' | 'undelivered'; reason: string };

export interface ChangeProofRecords {
  'proof-run': ProofRun;
  /** Of a run of `prove`, or of a review. */
  'change-proof': ChangeProof;
  'proof-posting': ProofPosting;
}

export interface ProofResult {
  id: string;
  outcome: Proof['outcome'];
}
