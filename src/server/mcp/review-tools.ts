import { z } from 'zod';
import { locateSchema } from '../../incident/use-cases/locate.ts';
import { listReviews, reviewQuerySchema, showReview } from '../../review/use-cases/show.ts';
import { newReviewSchema, startReview } from '../../review/use-cases/start.ts';
import { defineTool } from '../../services/tool.ts';
import { awaitRun, type HostTool, runRefSchema } from './host.ts';

const { targets, base, audit, ticket } = newReviewSchema.shape;
const { project, repo } = locateSchema.shape;

export const REVIEW_TOOLS: HostTool[] = [
  defineTool({
    name: 'start_review',
    description: 'Review code with specialist agents. Nothing is posted. Returns an id for get_review.',
    input: z.strictObject({
      targets: targets.describe(
        "A pull request (#12), a branch, a commit or a range, and paths. Default: the checkout's changes.",
      ),
      base: base.describe('What to compare with. Default: the default branch.'),
      audit: audit.describe('Read whole files rather than a change.'),
      ticket: ticket.describe('A ticket whose requirements the change should meet.'),
      project,
      repo,
    }),
    readOnly: false,
    async run(input, host) {
      await host.ready();
      const { id, stored } = await startReview(host, { ...input, repo: host.repoToReview(input), post: false });
      return { id, stored };
    },
  }),
  defineTool({
    name: 'get_review',
    description:
      "A review's verdict, its findings and the files that it covered. While `finished` is false, call it again " +
      'with waitSeconds.',
    input: runRefSchema,
    readOnly: true,
    run: async (ref, host) => ({
      ...(await awaitRun(host, 'review', ref)),
      ...(await showReview(host, ref.id)),
    }),
  }),
  defineTool({
    name: 'list_reviews',
    description: 'List reviews, newest first.',
    input: reviewQuerySchema.strict(),
    readOnly: true,
    run: (query, host) => listReviews(host, query),
  }),
];
