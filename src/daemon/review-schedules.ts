import type { Config } from '../config/schema.ts';
import type { ReviewRequest } from '../domain/review/request.ts';

export interface ReviewSchedule {
  id: string;
  cron: string;
  timeZone: string;
  workflowType: 'review';
  args: [ReviewRequest];
}

/** One for each project that has a daily review. */
export function dailyReviewSchedules({ dailyReview, projects }: Config): ReviewSchedule[] {
  const [hour, minute] = dailyReview.at.split(':').map(Number);
  return Object.entries(projects)
    .filter(([, { review }]) => dailyReview.enabled && review.daily)
    .map(([project]) => ({
      id: `daily-review-${project}`,
      cron: `${minute} ${hour} * * *`,
      timeZone: dailyReview.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone,
      workflowType: 'review',
      args: [{ project, daily: true, scheduled: true }],
    }));
}
