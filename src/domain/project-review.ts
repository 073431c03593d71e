import { z } from 'zod';

export const SECOND_OPINION_NAMES = ['claude', 'codex', 'gemini', 'react-doctor'] as const;

const texts = z.array(z.string().trim().min(1)).default([]);

/** A repository may add to these in `.warroom/review.yaml`. */
export const reviewRulesSchema = z.strictObject({
  enforce: texts.describe('Rules for reviewers to enforce, in plain words.'),
  suppress: texts.describe('What reviewers must never report, in plain words.'),
  ignore: texts.describe('Globs of files that no reviewer reads.'),
});

export type ReviewRules = z.infer<typeof reviewRulesSchema>;

export const reviewFields = {
  review: z
    .strictObject({
      pullRequests: z.boolean().default(true).describe('Review a pull request when a webhook reports a push.'),
      post: z.boolean().default(false).describe('Post reviews of pull requests, as `--post` does.'),
      daily: z.boolean().default(true).describe('Review new commits on the schedule in `dailyReview`.'),
      checks: z
        .enum(['trusted', 'always', 'never'])
        .default('trusted')
        .describe("For whose changes warroom runs checks and reviewers' reproductions in the sandbox."),
      reviewers: texts.describe('The reviewers to use. Default: chosen to suit the change.'),
      secondOpinions: z.array(z.enum(SECOND_OPINION_NAMES)).default([]).describe('Installed commands to ask as well.'),
      ...reviewRulesSchema.shape,
    })
    .prefault({})
    .describe('Settings of [reviews](reviews.md).'),
};
