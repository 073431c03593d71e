import { z } from 'zod';

export const SECOND_OPINION_NAMES = ['claude', 'codex', 'gemini', 'react-doctor'] as const;

const texts = z.array(z.string().trim().min(1)).default([]);

/** A repository may add to these in `.warroom/review.yaml`. */
export const reviewRulesSchema = z.strictObject({
  enforce: texts.describe('Rules, in words, whose breach is a finding.'),
  suppress: texts.describe('What never to report, in words.'),
  ignore: texts.describe('Globs of files that no reviewer reads.'),
});

export type ReviewRules = z.infer<typeof reviewRulesSchema>;

export const reviewFields = {
  review: z
    .strictObject({
      pullRequests: z.boolean().default(true).describe('Review a pull request when a webhook tells of a push to it.'),
      post: z.boolean().default(false).describe('Post reviews of pull requests, as `--post` does.'),
      daily: z.boolean().default(true).describe('Review new commits on the schedule in `dailyReview`.'),
      checks: z
        .enum(['trusted', 'always', 'never'])
        .default('trusted')
        .describe("Whose changes get the project's checks and reviewers' reproductions run, in the sandbox."),
      reviewers: texts.describe('Use just these reviewers. By default the change decides.'),
      secondOpinions: z.array(z.enum(SECOND_OPINION_NAMES)).default([]).describe('Installed commands to ask as well.'),
      ...reviewRulesSchema.shape,
    })
    .prefault({})
    .describe('How its code is reviewed.'),
};
